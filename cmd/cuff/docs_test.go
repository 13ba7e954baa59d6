package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/spf13/cobra"
)

var updateDocs = flag.Bool("update", false, "rewrite docs/commands.md")

var (
	docFence   = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	docSpan    = regexp.MustCompile("`([^`]+)`")
	docLink    = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	docHeading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	docQuoted  = regexp.MustCompile(`'[^']*'|"[^"]*"`)
	docCommand = regexp.MustCompile(`(?m)(?:^|^\$ |\| |/|systemd-inhibit \S+ )cuff ((?:[^\s#|>&;]\S* ?| )+)`)
	docFile    = regexp.MustCompile("`([\\w.]+\\.(?:yaml|csv))`")
	notInSlug  = regexp.MustCompile(`[^\pL\pN _-]`)
)

func readPage(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func manualPages() []string {
	pages, _ := filepath.Glob("../../docs/*.md")
	return append(pages, "../../README.md")
}

// TestDocsTutorial follows the tutorial. A yaml or csv block is saved as, and a diff
// block applied to, the file that the text last named; a console block is run.
func TestDocsTutorial(t *testing.T) {
	page, dir, ran := readPage(t, "../../docs/tutorial.md"), t.TempDir(), 0
	ports := strings.NewReplacer("7001", freeAddress(), "7002", freeAddress())
	for _, at := range docFence.FindAllStringSubmatchIndex(page, -1) {
		kind, body := page[at[2]:at[3]], page[at[4]:at[5]]
		if kind == "console" {
			runTutorialBlock(t, dir, body)
			ran++
			continue
		}
		named := docFile.FindAllStringSubmatch(page[:at[0]], -1)
		if len(named) == 0 || kind != "yaml" && kind != "csv" && kind != "diff" {
			t.Fatalf("no way to follow this %q block:\n%s", kind, body)
		}
		path := filepath.Join(dir, named[len(named)-1][1])
		if kind == "diff" {
			body = applyDocDiff(t, readPage(t, path), body)
		}
		if err := os.WriteFile(path, []byte(ports.Replace(body)), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if ran == 0 {
		t.Fatal("the tutorial shows no command")
	}
}

func applyDocDiff(t *testing.T, text, diff string) string {
	t.Helper()
	var before, after string
	for line := range strings.Lines(diff) {
		if line[0] != '+' {
			before += line[1:]
		}
		if line[0] != '-' {
			after += line[1:]
		}
	}
	if strings.Count(text, before) != 1 {
		t.Fatalf("the file does not hold this once:\n%s", before)
	}
	return strings.Replace(text, before, after, 1)
}

func runTutorialBlock(t *testing.T, dir, block string) {
	t.Helper()
	// The limit only ends an agent whose teammate has failed to start.
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var terminals sync.WaitGroup
	for _, step := range strings.Split("\n"+block, "\n$ ")[1:] {
		line, want, _ := strings.Cut(step, "\n")
		run := func() {
			if err := runTutorialStep(ctx, dir, line, want); err != nil {
				t.Errorf("%s: %v", line, err)
				cancel()
			}
		}
		if strings.Contains(line, "# in a second terminal") {
			terminals.Go(run)
		} else {
			run()
		}
	}
	terminals.Wait()
}

// runTutorialStep runs one command, which must end with status 0 unless its
// comment says otherwise, and must print what the page shows, if anything.
func runTutorialStep(ctx context.Context, dir, line, want string) error {
	line, comment, _ := strings.Cut(line, "#")
	args := strings.Fields(line)
	tries := 1
	switch args[1] {
	case "demo":
		// The demo has no --tolerance, so a stall of the machine can break its plan.
		args, tries = append(args, "--headless", "--speed", "100"), 4
	case "run":
		// The tolerance is in plan time, and spares a loaded machine.
		args = append(args, "--headless", "--speed", "100", "--tolerance", "10m")
	}
	var got []byte
	var err error
	for range tries {
		cmd := exec.CommandContext(ctx, args[0], args[1:]...)
		cmd.Dir = dir
		if got, err = cmd.CombinedOutput(); exitCode(err) != exitNo {
			break
		}
	}
	if no := strings.Contains(comment, "status 1"); no && exitCode(err) != exitNo || !no && err != nil {
		return errors.Join(err, fmt.Errorf("wrong exit status, after:\n%s", got))
	}
	if strings.TrimSpace(want) != "" && !shownOutput(want).MatchString(strings.Join(strings.Fields(string(got)), " ")) {
		return fmt.Errorf("printed:\n%s\nbut the tutorial shows:\n%s", got, want)
	}
	return nil
}

// shownOutput matches the words shown, where "..." stands for any others.
func shownOutput(shown string) *regexp.Regexp {
	parts := strings.Split(shown, "...")
	for i, part := range parts {
		parts[i] = regexp.QuoteMeta(strings.Join(strings.Fields(part), " "))
	}
	return regexp.MustCompile("^" + strings.Join(parts, ".*") + "$")
}

// wholeRoot has the commands and flags that Cobra adds only as it runs.
func wholeRoot() *cobra.Command {
	root := newRoot()
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	root.InitDefaultVersionFlag()
	return root
}

func TestDocsShowOnlyRealCommands(t *testing.T) {
	root, seen := wholeRoot(), 0
	for _, path := range manualPages() {
		for _, code := range codeOfPage(readPage(t, path)) {
			for _, match := range docCommand.FindAllStringSubmatch(docQuoted.ReplaceAllString(code, "TEXT"), -1) {
				seen++
				if err := commandExists(root, strings.Fields(match[1])); err != nil {
					t.Errorf("%s: cuff %s: %v", filepath.Base(path), match[1], err)
				}
			}
		}
	}
	if seen < 100 {
		t.Errorf("found only %d commands in the manual", seen)
	}
	for _, wrong := range []string{"fly", "check --nonsense", "check -Z", "bench nonsense"} {
		if commandExists(root, strings.Fields(wrong)) == nil {
			t.Errorf("cuff %s passes for real", wrong)
		}
	}
}

// codeOfPage returns a page's shell blocks and its spans of code.
func codeOfPage(page string) (code []string) {
	for _, block := range docFence.FindAllStringSubmatch(page, -1) {
		if block[1] == "sh" || block[1] == "console" {
			code = append(code, strings.ReplaceAll(block[2], "\\\n", " "))
		}
	}
	for _, span := range docSpan.FindAllStringSubmatch(docFence.ReplaceAllString(page, ""), -1) {
		code = append(code, strings.ReplaceAll(span[1], "\n", " "))
	}
	return code
}

func commandExists(root *cobra.Command, words []string) error {
	cmd := root
	for len(words) > 0 && cmd.HasSubCommands() && words[0][0] >= 'a' && words[0][0] <= 'z' {
		i := slices.IndexFunc(cmd.Commands(), func(sub *cobra.Command) bool { return sub.Name() == words[0] })
		if i < 0 {
			return fmt.Errorf("%s has no command %s", cmd.CommandPath(), words[0])
		}
		cmd, words = cmd.Commands()[i], words[1:]
	}
	cmd.InitDefaultHelpFlag()
	for _, word := range words {
		word, _, _ = strings.Cut(strings.Trim(word, "[]"), "=")
		name, long := strings.CutPrefix(word, "--")
		short := !long && len(word) == 2 && word[0] == '-'
		if long && cmd.Flag(name) == nil || short && cmd.Flags().ShorthandLookup(word[1:]) == nil {
			return fmt.Errorf("%s has no flag %s", cmd.CommandPath(), word)
		}
	}
	return nil
}

func TestDocsLinksResolve(t *testing.T) {
	readme := readPage(t, "../../README.md")
	for _, path := range manualPages() {
		name := filepath.Base(path)
		if name != "README.md" && !strings.Contains(readme, "(docs/"+name+")") {
			t.Errorf("the README does not link to %s", name)
		}
		prose := docSpan.ReplaceAllString(docFence.ReplaceAllString(readPage(t, path), ""), "")
		for _, link := range docLink.FindAllStringSubmatch(prose, -1) {
			if strings.Contains(link[1], "://") {
				continue
			}
			file, anchor, _ := strings.Cut(link[1], "#")
			target := path
			if file != "" {
				target = filepath.Join(filepath.Dir(path), file)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", name, err)
			} else if anchor != "" && !slices.Contains(pageAnchors(readPage(t, target)), anchor) {
				t.Errorf("%s: no heading for %s", name, link[1])
			}
		}
	}
}

// pageAnchors names a page's headings as GitHub does.
func pageAnchors(page string) (anchors []string) {
	for _, heading := range docHeading.FindAllStringSubmatch(docFence.ReplaceAllString(page, ""), -1) {
		anchors = append(anchors, strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return anchors
}

func TestDocsCommandReference(t *testing.T) {
	const path, rewrite = "../../docs/commands.md", "go test ./cmd/cuff -run DocsCommandReference -update"
	want := "# Commands\n\nThis is each command's `--help`. To write the page again: `" + rewrite + "`.\n" + helpSections(t, newRoot())
	if *updateDocs {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if readPage(t, path) != want {
		t.Errorf("docs/commands.md is stale; run: %s", rewrite)
	}
}

func helpSections(t *testing.T, cmd *cobra.Command) string {
	t.Helper()
	help, stderr, status := cuff(append(strings.Fields(cmd.CommandPath())[1:], "--help")...)
	if status != exitOK {
		t.Fatalf("%s --help: status %d\n%s", cmd.CommandPath(), status, stderr)
	}
	text := fmt.Sprintf("\n## %s\n\n```text\n%s\n```\n", cmd.CommandPath(), strings.TrimSpace(help))
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			text += helpSections(t, sub)
		}
	}
	return text
}
