"""What is asked of a scenario: its syntax, the named models, and the problem that it poses."""

from dss.question.checking import load_checked
from dss.question.named_models import MODELS, pose
from dss.question.problem import Question

__all__ = ["MODELS", "Question", "load_checked", "pose"]
