import pytest

import lucascrypto as lc


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("3*2^189-1", 3 * 2**189 - 1),
        (" 2 ** 3 ** 2 ", 512),
        ("-2^2", -4),
        ("2*-3 - -1", -5),
        ("100/5/2-3-2", 5),
        ("0xFf+007+1_000", 1262),
        ("13#-1", 30029),
        ("2^3!", 64),
        ("(3!)!", 720),
        ("0!+0#+0^0+0^9", 3),
        ("(-1)^(10^100+1) + 1^-5", 0),
        ("3\N{MULTIPLICATION SIGN}4\N{MINUS SIGN}1", 11),
    ],
)
def test_values(text, value):
    assert lc.evaluate(text) == value
    assert type(lc.evaluate(text)) is int


def test_long_input():
    assert lc.evaluate("9" * 5000) == 10**5000 - 1
    assert lc.evaluate("+".join(["1"] * 5000)) == 5000
    assert lc.evaluate("(" * 100 + "7" + ")" * 100) == 7
    assert lc.evaluate("2^(2^28-1)").bit_length() == 2**28


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "expected a number, found the end"),
        ("1 2", "expected an operator, found '2'"),
        ("1.5", "found '.'"),
        ("(1", "expected '\\)'"),
        ("7/2", "not exact"),
        ("7/0", "division by zero"),
        ("2^-1", "negative power"),
        ("0^-1", "negative power"),
        ("(-3)!", "not negative"),
        ("5!!", "ambiguous"),
        ("__import__('os')", "found '_'"),
        ("\N{SUPERSCRIPT TWO}", "expected a number"),
    ],
)
def test_errors(text, complaint):
    with pytest.raises(lc.InvalidValueError, match=complaint):
        lc.evaluate(text)


@pytest.mark.parametrize(
    "text",
    ["9^9^9", "2^2^28", "2^10^400", "(10^8)!", "(10^9)#", "(10^400)!", "2^2^27*2^2^27", "0*9^9^9"],
)
def test_size_limit(text):
    with pytest.raises(lc.LimitError, match=r"2\^28 bits"):
        lc.evaluate(text)


@pytest.mark.parametrize(
    "text", ["(" * 101 + "1" + ")" * 101, "-" * 9999 + "1", "1^" * 999 + "1"], ids="(-^"
)
def test_nesting_limit(text):
    with pytest.raises(lc.LimitError, match="100"):
        lc.evaluate(text)
