from mcflp.cases.scenarios import load


def test_a_matrix_that_fits_both_ways_warns_until_its_direction_is_stated(foreign_scenario, caplog):
    sites, matrix = "id\nA1\nA2\nA3\n", ",A1,A2,A3\nA1,0,1,1\nA2,99,0,99\nA3,99,99,0\n"
    stated = {
        rows: load(foreign_scenario(sites=sites, travel=(matrix, {"rows": rows}))).attractiveness
        for rows in ("areas", "sites")
    }
    assert stated["areas"][0].all() and (stated["sites"] == stated["areas"].T).all() and "both ways" not in caplog.text
    assert (load(foreign_scenario(sites=sites, travel=matrix)).attractiveness == stated["areas"]).all()
    assert "`rows: sites`" in caplog.text
