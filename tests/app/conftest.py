import sys

from dss.files import bundled

sys.path.insert(0, str(bundled("apps")))
