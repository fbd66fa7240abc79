"""The order of work on a busy server. Limits are set so that no outcome rests on the clock."""

import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from views.session import turns


@pytest.fixture
def pool():
    with ThreadPoolExecutor(4) as threads:
        yield threads


def test_quick_jobs_go_one_at_a_time_in_order(pool):
    queue, seen = turns._Queue(share=60), []

    def job(number):
        with queue.turn():
            seen.append(number)
            time.sleep(0.01)
            seen.append(number)

    with queue.turn():
        for number in range(3):
            pool.submit(job, number)
            while len(queue._waiting) <= number:
                time.sleep(0.001)
        assert seen == []
    pool.shutdown()
    assert seen == [0, 0, 1, 1, 2, 2]


def test_a_slow_job_holds_nobody_up(pool):
    queue, done = turns._Queue(share=0.01), Event()

    def job():
        with queue.turn():
            done.set()

    with queue.turn():
        pool.submit(job)
        assert done.wait(60)


def test_other_work_gives_way_to_an_urgent_job_but_not_for_ever(pool, monkeypatch):
    monkeypatch.setattr(turns, "_URGENT", queue := turns._Queue(share=60))
    with queue.turn():
        patient = pool.submit(turns.give_way, longest=60)
        pool.submit(turns.give_way, longest=0.1).result(30)
        assert not patient.done()
    patient.result(30)
