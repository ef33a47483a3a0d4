"""What the benchmarks share: one thread, and the way to the peer."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"  # before NumPy is imported

PEER = Path(__file__).parent / "peer"
PEER_HELP = "a Python 3.12 with cadet-core, cadet-python, numba, packaging, pint, psdm and scipy"


def run_peer(python, script, case_text, *arguments, timeout=None):
    """What a peer script prints for this case, or None if CADET fails or runs out of time."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.toml")
        path.write_text(case_text, encoding="utf-8")
        command = [python, "-B", str(PEER / script), str(path), *map(str, arguments)]
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, check=True, cwd=folder)
        except subprocess.SubprocessError:
            return None
    return json.loads(done.stdout.splitlines()[-1])


def warm_up():
    """Load the libraries, which every timing from the loaded case leaves out for both sides."""
    import sorbed

    sorbed.size(sorbed.load_case("size_lead_pore", {"design.service_time": "200 day"}), solver="embedded")
