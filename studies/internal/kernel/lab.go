package kernel

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// gonb is the kernel that the notebooks ask for.
const gonb = "gonb"

// ErrNoGoNB is what [FindGoNB] returns when Jupyter knows no such kernel.
var ErrNoGoNB = errors.New("GoNB is not installed")

var errNoJupyter = errors.New(`neither JupyterLab nor Jupyter Notebook is on the path. Install one:
    pip install jupyterlab          (or: conda install jupyterlab, brew install jupyterlab)
    apt install jupyter-notebook    (Debian and Ubuntu)
"ruinkit run" executes notebooks without Jupyter`)

// Lab returns the command that opens a folder or a notebook in the user's
// Jupyter, and a sentence that says which kernel it will use.
//
// Without a working GoNB the built-in kernel, which command serves, answers to
// the name gonb in that one server. So notebooks open without a question, and
// are saved with the name that they came with.
func Lab(command, target string, args []string) (jupyter *exec.Cmd, choice string, err error) {
	info, err := os.Stat(target)
	if err != nil {
		return nil, "", err
	}
	if target, err = filepath.Abs(target); err != nil {
		return nil, "", err
	}
	frontEnd := firstOnPath("jupyter-lab", "jupyter-notebook", "jupyter-nbclassic")
	if frontEnd == "" {
		return nil, "", errNoJupyter
	}
	jupyter = exec.Command(frontEnd, slices.Concat([]string{target, "--MappingKernelManager.default_kernel_name=" + gonb}, args)...)
	if jupyter.Dir = target; !info.IsDir() {
		jupyter.Dir = filepath.Dir(target)
	}
	jupyter.Env = jupyter.Environ()

	why := FindGoNB(firstOnPath(filepath.Join(filepath.Dir(frontEnd), "jupyter"), "jupyter"))
	if why == nil {
		return jupyter, "Notebooks will run in GoNB.", nil
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil, "", err
	}
	private := filepath.Join(cache, Name, "jupyter")
	if err := writeSpec(filepath.Join(private, "kernels", gonb), command); err != nil {
		return nil, "", err
	}
	path := strings.Join(append([]string{private}, filepath.SplitList(os.Getenv("JUPYTER_PATH"))...), string(os.PathListSeparator))
	jupyter.Env = append(jupyter.Env, "JUPYTER_PATH="+path)
	return jupyter, fmt.Sprintf("Notebooks will run in the built-in kernel: %v.", why), nil
}

func firstOnPath(names ...string) string {
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}

// FindGoNB returns nil if a jupyter command has a gonb kernel that can work.
func FindGoNB(jupyter string) error {
	var paths struct{ Data []string }
	if out, err := exec.Command(jupyter, "--paths", "--json").Output(); err != nil || json.Unmarshal(out, &paths) != nil {
		own, _ := dataDir()
		paths.Data = append(filepath.SplitList(os.Getenv("JUPYTER_PATH")), own)
	}
	for _, dir := range paths.Data {
		dir = filepath.Join(dir, "kernels", gonb)
		text, err := os.ReadFile(filepath.Join(dir, "kernel.json"))
		if err != nil {
			continue
		}
		var s spec
		switch {
		case json.Unmarshal(text, &s) != nil || len(s.Argv) == 0:
			return fmt.Errorf("GoNB's kernel.json in %s is malformed", dir)
		case len(s.Argv) > 2 && s.Argv[1] == "kernel" && s.Argv[2] == "serve":
			continue // the stand-in of an enclosing Lab
		case firstOnPath(strings.ReplaceAll(s.Argv[0], "{resource_dir}", dir)) == "":
			return fmt.Errorf("GoNB's program %s is gone", s.Argv[0])
		case s.Env["PATH"] == "" && firstOnPath("goimports") == "":
			return errors.New("GoNB needs goimports, which is not on the path")
		}
		return nil
	}
	return ErrNoGoNB
}
