import sys

from dss.base.files import bundled

sys.path.insert(0, str(bundled("apps")))
