"""Counts what a person fills in, by listening to the pages."""

# Logging in, and the work on a run, are the same however the laboratory was set up.
_LISTENER = """
if (!/^\\/(login|runs)\\//.test(location.pathname)) {
  const touched = new Set();
  addEventListener("input", ({ target }) => touched.add(target), true);
  addEventListener("submit", ({ target }) => {
    const kinds = [...touched].filter((field) => field.form === target).map((field) => field.type);
    if (kinds.length) console.debug(`filled ${kinds.join(" ")}`);
  }, true);
}
"""
_NOT_TYPED = {"checkbox", "radio", "select-one", "file"}


class Effort:
    """A form counts each time that it is sent with something filled in, and a field once in each form."""

    def __init__(self, page):
        self._sent = []
        page.add_init_script(_LISTENER)
        page.on("console", self._note)

    def _note(self, message):
        if message.text.startswith("filled "):
            self._sent.append(message.text.split()[1:])

    @property
    def forms(self):
        return len(self._sent)

    @property
    def controls(self):
        """Fields that were typed in, and also ticks, choices and files."""
        return sum(map(len, self._sent))

    @property
    def typed(self):
        return sum(kind not in _NOT_TYPED for kinds in self._sent for kind in kinds)
