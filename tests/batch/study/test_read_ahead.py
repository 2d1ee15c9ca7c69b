import threading
from pathlib import Path

import pytest

from srd_batch import InputError, Study, run
from srd_batch.study import read_ahead
from srd_batch.study.sources import TreeFile
from tests.instances import all_rows, small_study


def test_helpers_give_the_same_trees_notes_and_faults(monkeypatch, caplog):
    for number in range(4):
        Path(f"{number}.csv").write_text(f"parent,child,w,u,road\nr,a,{number},9,A\nr,b,1,5,B\n")
    sources = [{"path": f"{number}.csv", "fill": {"c": 2}} for number in range(4)]
    sources[3] |= {"routes": "divert", "root": "r"}
    study = Study.model_validate(small_study(trees=sources))
    run(study, "alone", inline=True)
    said, read_here = caplog.messages, []
    assert len(said) >= 4

    def load(source, direction, real=TreeFile.load):
        read_here.append(source.path)
        return real(source, direction)

    monkeypatch.setattr(TreeFile, "load", load)
    monkeypatch.setattr(read_ahead, "FILES_PER_HELPER", 2)
    monkeypatch.setattr("os.cpu_count", lambda: 3)
    with monkeypatch.context() as patch:  # the helpers finish before we begin
        patch.setattr(read_ahead, "threading", _Waiting)
        caplog.clear()
        run(study, "helped", inline=True)
        assert (read_here, caplog.messages) == ([], said)
        assert all_rows("helped") == all_rows("alone")
        Path("2.csv").write_text("parent,child,w,u\nr,a,3,1\n")
        with pytest.raises(InputError, match=r"2\.csv(.|\n)*u = 1 is below w = 3"):
            run(study, "refused", inline=True)
    assert [Path(path).name for path in read_here] == ["2.csv"]


class _Waiting:
    class Thread(threading.Thread):
        def start(self):
            super().start()
            self.join()
