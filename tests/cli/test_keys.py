import json
import os
import pty
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lucascrypto as lc
from lucascrypto.keys import _container
from tests import oracles

COMMAND = [sys.executable, "-m", "lucascrypto"]


@pytest.fixture(autouse=True)
def keys(cli, tmp_path, monkeypatch):
    shutil.copytree(oracles.VECTORS / "keys-v1", tmp_path, dirs_exist_ok=True)
    monkeypatch.delenv("LUCASCRYPTO_PASSPHRASE", raising=False)
    monkeypatch.setattr(_container, "_SCRYPT_COST", 16)
    Path("note").write_bytes(b"attack at dawn\n")


@pytest.mark.parametrize("scheme", ["xtr", "gh", "lucdif"])
def test_an_exchange(cli, scheme):
    assert cli("keygen", scheme, "-o", "a").status == cli("pubkey", "a", "-o", "a.pub").status == 0
    assert os.stat("a").st_mode & 0o777 == 0o600
    ours = cli("derive", "-i", "a", "-r", f"{scheme}.pub")
    assert ours == cli("derive", "-i", f"{scheme}.key", "-r", "a.pub")
    assert len(bytes.fromhex(ours.out)) == 32


def test_groups_for_keygen(cli):
    Path("group.dat").write_text(oracles.vectors("cryptopp")["xtrdh171"]["der"])
    for name, options, p_bits in [
        ("a", ["--group", "xtr-512"], 512),
        ("b", ["--group", "group.dat"], 171),
        ("c", ["--bits", 100, "--q-bits", 50], 100),
        ("d", ["--group", "c"], 100),
    ]:
        assert cli("keygen", "xtr", "-o", name, *options, "--allow-weak").status == 0
        assert json.loads(cli("inspect", name, "--json", "--allow-weak").out)["p_bits"] == p_bits
    assert "--allow-weak" in cli("inspect", "d").err


def test_inspect_shows_no_secret(cli):
    fingerprint = lc.load_key(Path("luc.pub").read_bytes()).fingerprint
    assert cli("inspect", "luc.key").out.split() == (
        f"scheme: luc kind: private bits: 3072 e: 65537 fingerprint: {fingerprint}".split()
    )


@pytest.mark.parametrize(
    "arguments",
    [
        "keygen xtr -o note",
        "pubkey xtr.key -o xtr.key",
        "pubkey xtr.key -o gh.key",
        "encrypt -r xtr.pub -o xtr.encrypted.key note",
        "decrypt -i xtr.key -o xtr.key note",
        "sign -i luc.key -o note note",
    ],
)
def test_keys_and_inputs_are_never_overwritten(cli, arguments):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    outcome = cli(*arguments.split())
    assert (outcome.status, "overwritten" in outcome.err) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("keygen luc --bits 1024 -o new", "too weak"),
        ("keygen xtr --group xtr-1 -o new", "choose from"),
        ("keygen xtr -o nowhere/new", "nowhere/new: No such file"),
        ("inspect note", "note: this is not a key"),
        ("derive -i xtr.key -r gh.pub", "found gh public key"),
        ("derive -i luc.key -r luc.pub", "not luc"),
        ("decrypt -i xtr.pub note", "needs a private one"),
        ("sign -i xtr.key note", "need a luc key"),
        ("encrypt -r xtr.pub -o new missing", "missing: No such file"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, arguments, complaint):
    before = set(os.listdir())
    outcome = cli(*arguments.split())
    assert (outcome.status, outcome.out, set(os.listdir())) == (2, "", before)
    assert complaint in outcome.err


def test_passphrase_from_a_file_or_the_environment(cli, monkeypatch):
    Path("secret").write_bytes("open sesame\r\n".encode("utf-16"))
    assert "under a passphrase" in cli("keygen", "gh", "-o", "a", "--passphrase-file", "secret").out
    monkeypatch.setenv("LUCASCRYPTO_PASSPHRASE", "open sesame")
    assert cli("pubkey", "a").out.startswith("-----BEGIN LUCASCRYPTO PUBLIC KEY")
    monkeypatch.setenv("LUCASCRYPTO_PASSPHRASE", "open barley")
    assert cli("pubkey", "a")[::2] == (2, "lucascrypto: a: wrong passphrase, or a damaged key\n")
    monkeypatch.setenv("LUCASCRYPTO_PASSPHRASE", "")
    assert "empty" in cli("keygen", "gh", "-o", "b").err


def on_a_terminal(*arguments, answers=()):
    """Run with a terminal of its own, typing an answer at each prompt. Give (status, screen)."""
    main, side = pty.openpty()
    attach = "import os, sys; open(os.ttyname(0)); os.execv(sys.argv[1], sys.argv[1:])"
    command = [sys.executable, "-c", attach, *COMMAND, *arguments]
    process = subprocess.Popen(
        command, stdin=side, stdout=side, stderr=side, start_new_session=True
    )
    os.close(side)
    screen, answers = b"", list(answers)
    try:
        while data := os.read(main, 4096):
            screen += data
            if answers and screen.endswith(b": "):
                os.write(main, answers.pop(0) + b"\n")
    except OSError:  # how Linux reports that the other end has closed
        pass
    os.close(main)
    return process.wait(), screen


def test_passphrase_from_a_prompt():
    status, screen = on_a_terminal(
        "keygen", "xtr", "-o", "a", "--ask-passphrase", answers=[b"sesame"] * 2
    )
    assert (status, b"sesame" in screen) == (0, False)
    assert on_a_terminal("inspect", "a", answers=[b"sesame"])[0] == 0
    detached = subprocess.run(
        [*COMMAND, "inspect", "a"], capture_output=True, start_new_session=True
    )
    assert (detached.returncode, b"--passphrase-file" in detached.stderr) == (2, True)


def test_binary_is_not_sent_to_a_terminal(cli):
    for command in ("encrypt -r xtr.pub note", "sign -i luc.key note"):
        assert on_a_terminal(*command.split())[0] == 2
    cli("encrypt", "-r", "xtr.pub", "-o", "text", "note")
    cli("encrypt", "-r", "xtr.pub", "-o", "binary", "text")
    assert on_a_terminal("decrypt", "-i", "xtr.key", "text") == (0, b"attack at dawn\r\n")
    assert on_a_terminal("decrypt", "-i", "xtr.key", "binary")[0] == 2


def test_encrypt_and_decrypt(cli):
    sealed = cli("encrypt", "-r", "luc.pub", "-r", "gh.pub", stdin=b"\0\xff").raw
    assert cli("decrypt", "-i", "gh.key", stdin=sealed).raw == b"\0\xff"
    assert cli("decrypt", "-i", "xtr.key", "-o", "out", stdin=sealed).status == 1
    assert cli("decrypt", "-i", "luc.key", "-o", "out", stdin=sealed[:-1]).status == 1
    assert not Path("out").exists()
    assert cli("encrypt", "-r", "luc.pub", "-o", "note", "note").status == 0
    assert cli("decrypt", "-i", "luc.key", "-o", "note", "note").status == 0
    assert Path("note").read_bytes() == b"attack at dawn\n"


def test_a_full_disk_leaves_the_old_file():
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    before, command = set(os.listdir()), [*COMMAND, "encrypt", "-r", "xtr.pub", "-o", "note"]
    result = subprocess.run(
        command, input=bytes(10**5), capture_output=True, preexec_fn=little_room
    )
    assert (result.returncode, result.stderr) == (2, b"lucascrypto: note: File too large\n")
    assert (set(os.listdir()), Path("note").read_bytes()) == (before, b"attack at dawn\n")


def test_sign_and_verify(cli):
    assert cli("sign", "-i", "luc.key", "-o", "sig", "note").status == 0
    assert cli("verify", "-r", "luc.pub", "-s", "sig", stdin=b"attack at dawn\n").status == 0
    assert cli("verify", "-r", "luc.pub", "-s", "sig", stdin=b"attack at dusk\n").status == 1
    assert cli("verify", "-r", "luc.pub", "-s", "note", "note").status == 1
