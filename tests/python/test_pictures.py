"""The picture of a result. tests/cli/test_svg.py checks what it shows."""

from xml.etree import ElementTree

import synchro
from oracle import CERNY
from test_solve import EXAMPLES, command


def texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_the_command_draws_the_same(tmp_path):
    command("solve", EXAMPLES / "link.dot", "--to", "open", "--svg", tmp_path / "link.svg")
    result = synchro.solve(EXAMPLES / "link.dot", to="open")
    assert result._repr_svg_() == (tmp_path / "link.svg").read_text()


def test_names_stay_text():
    names = ["<script>", "]]>&'\"", "\x1b\ufffe", "\udc80\0", "日本"]
    shown = texts(synchro.solve({name: {"</svg>": names[0]} for name in names}).svg())
    assert {"<script>", "]]>&'\"", "␛\ufffd", "\\udc80\\0", "日本", "</svg>"} <= set(shown)


def test_captions():
    assert texts(synchro.solve([[0], [1]]).svg())[0] == "There is no reset word"
    assert texts(synchro.verify(CERNY, [1, 0]).svg())[0] == "Not a reset word: 2 letters"
    assert texts(synchro.verify([[1], [1]], [0]).svg())[0] == "A reset word of 1 letter"
