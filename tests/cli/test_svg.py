from xml.etree import ElementTree

from harness import CERNY, LINK, MIXED, PARTIAL, Case


def columns(picture):
    """The states of each column, from top to bottom."""
    places = {}
    for group in picture.findall("{*}g[{*}rect]"):
        text = group.find("{*}text")
        places.setdefault(int(text.get("x")), []).append(text.text)
    return [places[x] for x in sorted(places)]


class Svg(Case):
    def draw(self, *arguments, **options):
        path = self.folder / "picture.svg"
        result = self.results("solve", *arguments, "--svg", path, **options)[0]
        return result, ElementTree.parse(path).getroot()

    def test_each_column_is_a_set_of_the_trace(self):
        for arguments in ([LINK], [CERNY, "--from", "0,2"], [PARTIAL, "--undefined", "stay"],
                          [PARTIAL, "--undefined", "drop"], [PARTIAL, "--mortal"]):
            result, picture = self.draw(*arguments, "--trace")
            trace = [sorted(map(str, states)) for states in result["trace"] if states]
            self.assertEqual([sorted(column) for column in columns(picture)], trace)
            letters = [text.text for text in picture.findall("{*}g/{*}text[@font-weight]")]
            self.assertEqual(letters, list(map(str, result.get("word_names", result["word"]))))

    def test_a_large_automaton_gives_a_small_picture(self):
        table = self.synchro("generate", "cerny", "--n", 100).stdout
        result, picture = self.draw("--heuristic", "eppstein", stdin=table)
        self.assertLessEqual(int(picture.get("width")), 2400)
        self.assertLess(int(picture.get("height")), 1000)
        self.assertEqual(len(columns(picture)[0]), 32)
        self.assertGreater(len(columns(picture)[-2]), 1)
        self.assertEqual(columns(picture)[-1], [str(result["final_state"])])

    def test_only_the_first_automaton_is_drawn(self):
        run = self.synchro("solve", CERNY, MIXED, "--svg", self.folder / "first")
        self.assertEqual(run.stderr.count("only the first"), 1)
        self.assertIn("shortest reset word: 9 letters", (self.folder / "first").read_text())
        self.synchro("solve", LINK, "--svg", self.folder / "first")

    def test_a_model_is_not_replaced(self):
        model = self.file("model.dot", LINK.read_text())
        self.refused("left alone", "solve", "--svg", model, LINK)
        self.assertEqual(model.read_text(), LINK.read_text())

    def test_a_failed_write_comes_after_the_result(self):
        for path in (self.folder / "missing" / "picture.svg", "/dev/full"):
            run = self.synchro("solve", CERNY, "--svg", path, code=1)
            self.assertIn("9 letters", run.stdout)
            self.assertIn("cannot write", run.stderr)
