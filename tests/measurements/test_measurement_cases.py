from cases import cases_in, check_case
from support import DATA


@cases_in(DATA / "measurements")
def test_measurements_give_the_right_result_or_name_the_doubt(case, tmp_path, cli, monkeypatch):
    check_case(case, DATA / "measurements", tmp_path, cli, monkeypatch)
