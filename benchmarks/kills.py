"""Kill the service, mosquitto and InfluxDB 51 times, and check that nothing is lost or doubled."""

import sys
import tempfile
from pathlib import Path

from tests.service.fault_run import fault_run

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(fault_run(Path(folder), seed=int(sys.argv[1]) if sys.argv[1:] else 1, kills=51))
