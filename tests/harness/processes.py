"""The services and commands as real processes, for what only processes can show."""

from fabstaff_cli.runtime.processes import SERVICES, Services, stop
from tests.harness.commands import in_a_new_process
from tests.harness.system import System


class ProcessSystem(System):
    def __init__(self, redis, url, name="fab", log_level="info"):
        super().__init__(redis, url, name)
        self.services = Services(url, log_level)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        stop(self.services.processes.values())

    def start(self, *names):
        for name in names or SERVICES:
            options = ["--no-scheduler"] if name == "notifier" else []
            self.services.keep_running(self.name, [name], options)

    def stop(self, name):
        stop([self.services.processes.pop((self.name, name))])

    def kill(self, name):
        process = self.services.processes.pop((self.name, name))
        process.kill()
        process.wait()

    def command(self, arguments):
        return in_a_new_process(arguments, {"FABSTAFF_REDIS_URL": self.url})

    def process(self, name):
        return self.services.processes[self.name, name]

    def works(self, name, process=None):
        """Whether this process, and no other replica, has the service's lease."""
        holder = self.redis.hget(self.key(f"lease:{name}"), "holder") or b""
        return f":{(process or self.process(name)).pid}:" in holder.decode()
