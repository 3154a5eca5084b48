"""Every link in the Markdown pages, and every mention of a page in the code, leads somewhere."""

import re

FENCED = re.compile(r"^```.*?^```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r'(?:\]\(|<img src=")(?!https?:)([^)"\s]+)')
MENTION = re.compile(r"\bdocs/[\w-]+\.md(?:#[\w-]+)?")


def prose(page):
    return FENCED.sub("", page.read_text())


def anchors(page):
    """Names the headings as GitHub does."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken(root, names):
    for name in names:
        file = root / name
        if file.suffix == ".md":
            base, links = file.parent, LINK.findall(prose(file))
        else:
            base, links = root, MENTION.findall(file.read_text(errors="replace"))
        for link in links:
            path, _, anchor = link.partition("#")
            target = base / path if path else file
            if not target.exists() or (anchor and anchor not in anchors(target)):
                yield f"{name}: {link}"


def test_links(run, repository):
    names = run("git", "ls-files", "-z", cwd=repository).strip("\0").split("\0")
    assert list(broken(repository, names)) == []


def test_a_broken_link_is_found(tmp_path):
    gone = "/".join(["docs", "gone.md"])
    (tmp_path / "a.md").write_text("# It's K-hot\n[a](#its-k-hot) [b](a.md#other) [c](b.md)\n")
    (tmp_path / "a.go").write_text(f"// See {gone}.\n")
    found = list(broken(tmp_path, ["a.md", "a.go"]))
    assert found == ["a.md: a.md#other", "a.md: b.md", f"a.go: {gone}"]
