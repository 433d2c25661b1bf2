import random
import tracemalloc

import pytest
import yaml

from creditsweep import ConfigError
from creditsweep.base import limits
from creditsweep.inputs.scalars import to_number
from creditsweep.inputs.yaml_reader import parse_yaml, read_yaml

ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
WORDS = ("no", "on", "010", "1:10:2", "é", "8%", "1e-3", "a b", "$x_1", "€", "#", "true", "'")


def random_tree(rng, depth=3):
    if not depth or rng.random() < 0.2:
        return rng.choice(WORDS)
    if rng.random() < 0.4:
        return [random_tree(rng, depth - 1) for _ in range(rng.randrange(3))]
    return {key: random_tree(rng, depth - 1) for key in rng.sample(WORDS, rng.randrange(1, 4))}


def test_any_document_reads_back_however_it_is_saved(tmp_path):
    rng, path = random.Random(0), tmp_path / "config.yaml"
    for _ in range(300):
        tree = {"sweeps": random_tree(rng)}
        text = yaml.safe_dump(tree, allow_unicode=True, default_flow_style=rng.random() < 0.5)
        path.write_bytes(
            text.replace("\n", rng.choice(["\n", "\r\n", "\r"])).encode(rng.choice(ENCODINGS))
        )
        assert read_yaml(path).content == tree


def test_damaged_text_is_read_or_refused_but_never_crashes():
    rng, refused = random.Random(1), 0
    for _ in range(1000):
        text = list(yaml.safe_dump({"a": random_tree(rng)}, allow_unicode=True))
        for _ in range(2):
            text[rng.randrange(len(text))] = rng.choice("[]{}:,&*!\t\n '\"\x01?|>")
        try:
            parse_yaml("".join(text), "config.yaml")
        except ConfigError as error:
            refused += 1
            assert str(error).startswith("config.yaml")
    assert 300 < refused < 1000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: duplicate key 'a', first on line 1"),
        ("a:\n\tb: 1", "line 2: .*spaces, not tabs"),
        ("a: [1, 2\nb: 3", "from line 1 on"),
        ("a: !!python/name:os.getcwd", "tags"),
        ("a: 1\n---\nb: 2", "second document"),
        ("a: &a [*a]", "no complete anchor"),
        ("[" * 30 + "]" * 30, "nested deeper"),
        ("[" * 10**5, "nest"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_ambiguous_is_refused(text, message):
    with pytest.raises(ConfigError, match=message):
        parse_yaml(text, "config.yaml")


def test_aliases_and_merges_work():
    content = parse_yaml("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}", "").content
    assert content["b"] == {"x": "1", "y": "3"}


def test_an_alias_bomb_is_refused_in_little_memory():
    levels = [f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 10)}]" for i in range(1, 15)]
    tracemalloc.start()
    with pytest.raises(ConfigError, match="limit of 1,000,000 values"):
        parse_yaml("\n".join(["a0: &a0 x", *levels]), "config.yaml")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


def test_a_huge_file_is_refused(tmp_path):
    with (tmp_path / "big.yaml").open("wb") as file:
        file.truncate(limits.CONFIG_BYTES + 1)
    with pytest.raises(ConfigError, match="larger than the limit"):
        read_yaml(tmp_path / "big.yaml")


@pytest.mark.parametrize(
    ("text", "number"),
    [("1e-3", 0.001), ("7%", 0.07), ("7 %", 0.07), ("-.5", -0.5), ("1/4", 0.25), ("1_000", 1000)],
)
def test_numbers_as_people_type_them(text, number):
    assert to_number(text) == number


@pytest.mark.parametrize("text", ["1:10:2", "010", "1_2", "0,5", "nan", "1e999", "1/0", "", True])
def test_what_is_no_clear_number_is_refused(text):
    with pytest.raises(ConfigError):
        to_number(text)
