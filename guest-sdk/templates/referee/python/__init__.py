"""The game's types and the host's functions, for outside the sandbox. `wasmatch build` writes this folder anew."""

import sys
from pathlib import Path

REFEREE = Path(__file__).absolute().parent.parent / "referee"
sys.path += [str(REFEREE), str(REFEREE / "packages")]
