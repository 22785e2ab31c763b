"""A planner that goes wrong on op4's leaving, in the way that its last argument names."""

import os
import sys
import time

from redis import Redis

from fabstaff.streams.admin.retention import Retention
from fabstaff.streams.connection import RedisLocator
from fabstaff.streams.runtime.runner import ServiceRunner
from fabstaff_planner.service import Planner

url, fab, bug = sys.argv[1:]


class BuggyPlanner(Planner):
    def handle(self, event):
        cause = super().handle(event)  # so that the state in memory has already changed
        if cause.why == "op4 left":
            match bug:
                case "raise":
                    raise ZeroDivisionError
                case "die":
                    os._exit(1)
                case "hang":
                    time.sleep(3600)
                case "dawdle":
                    Redis.from_url(url).set("in hand", 1)
                    time.sleep(1)
        return cause

    def produce(self, because):
        if bug == "die planning" and len(self._whole_state().roster.operators) == 7:
            os._exit(1)
        return super().produce(because)


ServiceRunner(BuggyPlanner, RedisLocator(url), fab, Retention(), 2 if bug == "hang" else 600).run()
