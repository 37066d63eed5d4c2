"""A program's run on a machine that lacks its files."""

import shutil

from metaloc.experiments import read_config
from metaloc.experiments.design import Design
from metaloc.experiments.programs.execution import ProgramParcel, execute_program
from metaloc.processes import WorkerPool
from programs import experiment, script


def test_the_script_and_the_instance_travel_with_the_run(tmp_path):
    script(tmp_path / "home" / "bin" / "solve", '#!/bin/sh\ncat "$1"')
    config = experiment(tmp_path / "home" / "work", "", command="../bin/solve {instance}")
    (task,) = Design(*read_config(config)).tasks
    parcel = ProgramParcel(task.config, task.installation, task.instance.source, 0, 600, None).for_another_machine()
    shutil.rmtree(tmp_path / "home")
    pool = WorkerPool()
    try:
        assert execute_program(parcel, pool)["objective"] == 100
    finally:
        pool.retire()
