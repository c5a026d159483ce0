"""Builds driver.cpp and talks to it."""

import shutil
import subprocess
from pathlib import Path

SOURCE = Path(__file__).with_name("driver.cpp")


def is_installed():
    probe = ["g++", "-E", "-x", "c++", "-include", "cryptopp/config_ver.h", "/dev/null"]
    return bool(shutil.which("g++")) and subprocess.run(probe, capture_output=True).returncode == 0


class CryptoPP:
    def __init__(self, folder, optimisation="-O0"):
        program = Path(folder) / "driver"
        subprocess.run(
            ["g++", "-std=c++17", optimisation, SOURCE, "-o", program, "-lcryptopp"], check=True
        )
        self._process = subprocess.Popen([program], stdin=-1, stdout=-1, text=True, bufsize=1)

    def timed(self, repeats, command, *arguments):
        """Return the seconds that one repeat took, and the results."""
        print(repeats, command, *(a.hex() or "-" for a in arguments), file=self._process.stdin)
        first, *rest = self._process.stdout.readline().split()
        if first == "error":
            raise RuntimeError(f"Crypto++: {' '.join(rest)}")
        return float(first), [bytes.fromhex(word.strip("-")) for word in rest]

    def __call__(self, command, *arguments):
        results = self.timed(1, command, *arguments)[1]
        return results[0] if len(results) == 1 else results

    def close(self):
        self._process.communicate()
