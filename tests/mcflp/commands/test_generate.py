def test_generate_is_repeatable_and_writes_only_instances(cli, tmp_path):
    for folder in "ab":
        cli("generate", "--suite", "table2", "--services", 2, "--periods", 2, "--areas", 3, "--out", tmp_path / folder)
    files = [{path.name: path.read_bytes() for path in (tmp_path / folder).iterdir()} for folder in "ab"]
    assert len(files[0]) == 64 and files[0] == files[1]
