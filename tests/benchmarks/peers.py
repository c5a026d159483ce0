"""The peers that run in another process."""

import subprocess

_PERL = r"""
use Math::Prime::Util::GMP; use Time::HiRes 'time'; $| = 1;
print "$Math::Prime::Util::GMP::VERSION\n";
while (<STDIN>) {
    my ($repeats, $name, @arguments) = split;
    my ($function, $start, @result) = (\&{"Math::Prime::Util::GMP::$name"}, time);
    @result = $function->(@arguments) for 1 .. $repeats;
    print((time - $start) / $repeats, " $result[0]\n");
}
"""


class MathPrimeUtil:
    """Math::Prime::Util::GMP (Debian: libmath-prime-util-gmp-perl). Perl does the timing."""

    def __init__(self):
        self._perl = subprocess.Popen(
            ["perl", "-e", _PERL], stdin=-1, stdout=-1, text=True, bufsize=1
        )
        self.version = self._perl.stdout.readline().strip()
        if not self.version:
            raise SystemExit("the benchmark needs Perl's Math::Prime::Util::GMP")

    def contestant(self, expected, name, *arguments):
        def run(repeats):
            print(repeats, name, *arguments, file=self._perl.stdin)
            seconds, result = self._perl.stdout.readline().split()
            assert int(result) == expected, name
            return float(seconds)

        return run


def cryptopp_contestant(cryptopp, expected, command, *arguments):
    def run(repeats):
        seconds, results = cryptopp.timed(repeats, command, *arguments)
        assert results == [expected], command
        return seconds

    return run
