package jupytertest

import (
	"testing"

	"example.org/ruin/studies/internal/testenv"
)

const lifeCycle = `
import os, signal, subprocess, sys, time
from jupyter_client import KernelManager

os.chdir(sys.argv[1])

def start(**options):
    manager = KernelManager(kernel_name="ruinkit", **options)
    manager.start_kernel()
    client = manager.client()
    client.start_channels()
    client.wait_for_ready(60)
    return manager, client

def execute(client, code, on_text=lambda: None):
    texts = []
    def hook(message):
        if message["msg_type"] == "stream":
            texts.append(message["content"]["text"])
            on_text()
    reply = client.execute_interactive(code, timeout=120, output_hook=hook)["content"]
    return reply.get("ename", "ok"), reply["execution_count"], "".join(texts)

def expect(got, *want):
    assert got == want, got

def eventually_gone(folder):
    for _ in range(600):
        if not os.path.exists(folder):
            return
        time.sleep(0.05)
    raise AssertionError(folder + " is left behind")

where = '!printf %s "$GONB_TMP_DIR"'
if len(sys.argv) > 2:  # a server that is killed
    manager, client = start()
    print(execute(client, where)[2], flush=True)
    os.kill(os.getpid(), signal.SIGKILL)

for options in {"transport": "tcp"}, {"transport": "ipc", "ip": "socket"}:
    manager, client = start(**options)
    try:
        expect(execute(client, "const c = 1"), "ok", 1, "")
        for i, interrupt in enumerate([manager.interrupt_kernel, lambda: manager.signal_kernel(signal.SIGINT)]):
            expect(execute(client, "!echo on; sleep 100", interrupt), "interrupted", 2 + i, "on\n")
        expect(execute(client, "%ls"), "ok", 4, "const: c\n")
        assert client.hb_channel.is_beating()
        folder = execute(client, where)[2]
        manager.restart_kernel()
        assert not os.path.exists(folder)
        client.wait_for_ready(60)
        expect(execute(client, "%ls"), "ok", 1, "")
        process = manager.provisioner.process
    finally:
        client.stop_channels()
        manager.shutdown_kernel()
    assert process.returncode == 0, process.returncode

script = sys.orig_argv[2]
folder = subprocess.Popen([sys.executable, "-c", script, ".", "die"], stdout=subprocess.PIPE, text=True).stdout.readline().strip()
assert folder
eventually_gone(folder)
`

func TestInterruptRestartAndShutdownUnderJupytersClient(t *testing.T) {
	python := testenv.Python(t, "jupyter_client")
	run(t, installed(t), python, "-c", lifeCycle, t.TempDir())
}
