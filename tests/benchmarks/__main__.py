"""python run.py bench [NAME ...]: run every bench_NAME.py in this folder, or those named."""

import runpy
import sys
from pathlib import Path

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parent))
known = {path.stem.removeprefix("bench_"): path for path in sorted(HERE.glob("bench_*.py"))}
if unknown := set(sys.argv[1:]) - set(known):
    sys.exit(f"No benchmark called {', '.join(unknown)}. Choose from {', '.join(known)}.")
for name in sys.argv[1:] or known:
    print(f"\n== {name}", flush=True)
    runpy.run_path(str(known[name]), run_name="__main__")
