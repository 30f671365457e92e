from missions.text import name_some, printable, spreadsheet_text


def test_control_characters_are_spelt_out_and_letters_are_kept():
    assert printable("a\x1b[2J\n\x9b\u202eb") == r"a\x1b[2J\n\x9b\u202eb"
    assert printable("Žluťoučký 塔 [bold]") == "Žluťoučký 塔 [bold]"


def test_only_a_formula_is_guarded():
    assert [spreadsheet_text(t) for t in ("=A1", " +1", "@x", "a=b")] == [
        "'=A1",
        "' +1",
        "'@x",
        "a=b",
    ]


def test_a_long_list_of_names_is_cut_short():
    assert name_some(list("abc"), most=2) == "'a', 'b' and 1 more"
