"""However a file was saved, and whatever the locale, a view shows the changes of the clean file."""

import json
import re
import subprocess

import pytest
from support.appliers import gnu_patch
from support.command import run

import ses_diff

# A file name, its text, a word and what replaces it, and the code pages that such files come in.
SAMPLES = {
    "French": ("a.txt", "Café moulu\nCrème fraîche, 3 €\nBœuf haché\n", "haché", "séché", ["cp1252"]),
    "German": (
        "a.py",
        '# Größe prüfen\ndef f():\n    return "zu groß"\n',
        "groß",
        "schön",
        ["cp1252", "cp850", "mac-roman"],
    ),
    "Polish": (
        "a.csv",
        "imię;miasto\nPaweł;Łódź\nMałgorzata;Gdańsk\nJaś;Elbląg\n",
        "Gdańsk",
        "Poznań",
        ["cp1250", "iso8859-2"],
    ),
    "Czech": ("a.txt", "Vážený pane,\nposílám vaši žádost.\n", "žádost", "smlouvu", ["cp1250", "iso8859-2"]),
    "Turkish": ("a.txt", "Günaydın\nBugün hava çok soğuk\n", "soğuk", "sıcak", ["cp1254"]),
    "Lithuanian": ("a.txt", "Ačiū už laišką\nRytoj važiuosiu į Kauną\n", "Kauną", "Vilnių", ["cp1257"]),
    "Russian": (
        "a.csv",
        "имя,город\nИван,Москва\nОльга,Казань\n",
        "Казань",
        "Самара",
        ["cp1251", "koi8-r", "cp866"],
    ),
    "Greek": ("a.txt", "Καλημέρα Άννα\nΘα έρθω αύριο\n", "αύριο", "σήμερα", ["cp1253", "iso8859-7"]),
    "Hebrew": ("a.txt", "שלום לכולם\nהפגישה תהיה מחר\n", "מחר", "היום", ["cp1255"]),
    "Japanese": ("a.csv", "名前,住所\n山田さん,東京\n佐藤さん,大阪\n", "大阪", "京都", ["cp932", "euc_jp"]),
    "Chinese": ("a.csv", "姓名,城市\n王小明,北京\n李文,上海\n", "上海", "广州", ["gbk"]),
    "Taiwanese": ("a.csv", "姓名,城市\n王小明,台北\n李文,高雄\n", "高雄", "新竹", ["cp950"]),
    "Korean": ("a.txt", "안녕하세요\n회의는 내일 시작합니다\n", "내일", "오늘", ["cp949"]),
    "JSON": ("a.json", '{\n  "città": "Forlì",\n  "perché": "così"\n}\n', "così", "però", ["cp1252"]),
}
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]
UNICODE_FORMS = [
    ("utf-8", "", "\r\n"),
    ("utf-8", "\ufeff", "\n"),
    *((codec, bom, end) for codec in WIDE for bom, end in (("", "\n"), ("\ufeff", "\r\n"))),
]
SAVED = [
    pytest.param(language, form, id=f"{language} {form[0]}{form[1] and ' BOM'} {form[2]!r}")
    for language, (*_, pages) in SAMPLES.items()
    for form in [*UNICODE_FORMS, *((page, "", end) for page in pages for end in ("\n", "\r\n"))]
]
CLEAN = ("utf-8", "", "\n")
VIEWS = [("line", "side-by-side"), ("line", "inline"), ("word", "inline"), ("char", "inline")]
NOTE = re.compile(r"^(Encoding: |Line ends: |Read as ).*\n", re.MULTILINE)


def saved(text, form):
    codec, bom, end = form
    return (bom + text.replace("\n", end)).encode(codec)


def texts(language):
    _, text, word, replacement, _ = SAMPLES[language]
    return text, text.replace(word, replacement)


def changes(old, new, granularity, view, name="a.txt"):
    return NOTE.sub("", ses_diff.diff(old, new, granularity, old_name=name, new_name=name).render(view))


@pytest.mark.parametrize(("language", "form"), SAVED)
def test_every_view_shows_the_changes_of_the_clean_files(language, form):
    name, _, word, replacement, _ = SAMPLES[language]
    old, new = texts(language)
    for old_form, new_form in (form, form), (form, CLEAN), (CLEAN, form):
        pair = saved(old, old_form), saved(new, new_form)
        marked = re.findall(
            r"\[-(.*?)-\]\{\+(.*?)\+\}", changes(*pair, "line", "inline").replace("]\n{", "]{")
        )
        assert [(was.replace(word, replacement), word in was) for was, _ in marked] == [(marked[0][1], True)]
        for view in VIEWS:
            assert changes(*pair, *view, name) == changes(old, new, *view, name)


@pytest.mark.parametrize(("language", "form"), SAVED)
def test_saving_alone_changes_no_line(language, form):
    text = texts(language)[0]
    shown = ses_diff.diff(text.encode(), saved(text, form)).render("side-by-side")
    assert shown.count("\n") == 1 and "have the same text: only the" in shown


@pytest.mark.parametrize(("language", "form"), SAVED)
def test_a_json_document_has_the_same_values(language, form):
    def document(text):
        return json.dumps({"rows": text.splitlines()}, ensure_ascii=False, indent=1)

    old, new = map(document, texts(language))
    expected = ses_diff.diff(old, new, "json").render()
    assert SAMPLES[language][3] in expected
    for new_form in form, CLEAN:
        assert ses_diff.diff(saved(old, form), saved(new, new_form), "json").render() == expected


@pytest.mark.parametrize(
    ("text", "page", "wrong_page"), [("5 £", "cp1252", "cp1250"), ("Файл не найден", "cp1251", "cp1252")]
)
def test_a_document_differs_from_its_wrong_conversion(text, page, wrong_page):
    old = f'["{text}"]'.encode(page)
    assert json.loads(ses_diff.diff(old, old.decode(wrong_page).encode(), "json").render())
    assert not json.loads(ses_diff.diff(old, old.decode(page).encode(), "json").render())


def test_short_documents_share_their_guess():
    old, new = (f'{{"a":"się","b":{value}}}'.encode("cp1250") for value in ("1", '"Łódź, żółć"'))
    patch = ses_diff.diff(old, new, "json").render(guards=False)
    assert json.loads(patch) == [{"op": "replace", "path": "/b", "value": "Łódź, żółć"}]


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16"])
def test_a_view_holds_no_stray_bom(codec):
    shown = run("--strings", "-y", "a\nb\n", "a\nc\n", env={"PYTHONIOENCODING": codec}).stdout
    assert shown.decode(codec) == run("--strings", "-y", "a\nb\n", "a\nc\n").stdout.decode()


@pytest.mark.parametrize(
    ("text", "codec"),
    [
        *(
            (text, "cp1252")
            for text in ("£5\n", "µg/m³\n", "10 m²\n", "5 µm ± 2\n", "1º 2ª\n", "José, Søren, Åsa, Zoë\n")
        ),
        ("Błąd zapisu\n", "cp1250"),
        ("Nie można otworzyć pliku\n", "cp1250"),
        ("Łódź\n", "cp1250"),
        ("perché è così\n", "cp1252"),
        ("ファイルを開けません\n", "shift_jis"),
        ("Файл не найден\n", "koi8-r"),
        ("修改时间不同\n", "gbk"),
        ("잘못된 응답\n", "cp949"),
        ("コメントが閉じていません\n", "euc_jp"),
        *((text, codec) for text in ("Данные\n", "Μενού\n", "纯文本文档\n") for codec in WIDE),
    ],
)
def test_one_short_line_is_read(text, codec):
    assert changes(b"", text.encode(codec), "line", "inline").endswith(f"{{+{text[:-1]}+}}\n")


@pytest.mark.parametrize("codec", ["utf-8", "cp1252", "utf-16", "utf-16-be"])
def test_classic_mac_files_show_their_lines_and_changed_words(codec):
    old, new = (saved(text, (codec, "", "\r")) for text in texts("French"))
    assert changes(old, new, "word", "inline").endswith(
        "\nCafé moulu\nCrème fraîche, 3 €\nBœuf [-haché-]{+séché+}\n"
    )
    beside_clean = ses_diff.diff(old, texts("French")[1].encode(), "word")
    assert "\nLine ends: CR → LF\n" in beside_clean.render()
    assert beside_clean.script.distance == 1


@pytest.fixture(scope="module")
def locales(tmp_path_factory):
    """A folder for LOCPATH, since few machines still install a Latin-1 locale."""
    folder = tmp_path_factory.mktemp("locales")
    subprocess.run(["localedef", "-i", "POSIX", "-f", "ISO-8859-1", folder / "latin1"], capture_output=True)
    return folder


@pytest.mark.parametrize(
    ("environment", "output"),
    [
        ({"LC_ALL": "C"}, "utf-8"),
        ({"LC_ALL": "POSIX"}, "utf-8"),
        ({"LC_ALL": "C", "PYTHONUTF8": "0"}, "ascii"),
        ({"LC_ALL": "latin1"}, "latin-1"),
        ({"PYTHONIOENCODING": "ascii"}, "ascii"),
        ({"PYTHONIOENCODING": "cp1251"}, "cp1251"),
    ],
    ids=str,
)
@pytest.mark.parametrize(("language", "codec"), [("French", "utf-8"), ("Russian", "cp1251")])
def test_a_locale_changes_only_how_a_view_is_spelled(environment, output, language, codec, locales, tmp_path):
    def printed(*flags):
        done = run(*flags, "old", "new", cwd=tmp_path, env={"LOCPATH": str(locales), **environment})
        assert (done.returncode, done.stderr) == (1, b"")
        return done.stdout

    if output == "latin-1" and not (locales / "latin1" / "LC_CTYPE").exists():
        pytest.skip("localedef has no Latin-1 character map")
    _, _, word, replacement, _ = SAMPLES[language]
    old, new = (text.encode(codec) for text in texts(language))
    (tmp_path / "old").write_bytes(old)
    (tmp_path / "new").write_bytes(new)
    assert f"[-{word}-]{{+{replacement}+}}".encode(output, "backslashreplace") in printed("-g", "word")
    # An escape takes six columns, and the word is to stay on one row.
    assert replacement.encode(output, "backslashreplace") in printed("-y", "--width=400")
    assert replacement in printed("-f", "json").decode()
    assert gnu_patch(old, printed()) == new
