"""The game's types and the host's functions, for outside the sandbox. Inside, the runtime has its own."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).absolute().parent.parent / "packages"))
