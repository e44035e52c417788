"""A phone with the page open, and what its owner can do with it."""

import re
from pathlib import Path

from playwright.sync_api import expect

from host_tests.net.stations import PASSWORD

OUT = Path(__file__).parents[2] / "out"
# The phone keeps the world's time, however fast that passes, and is as old as iOS 15.0.
_PHONE = """
let aheadMs = 1000 * %f - Date.now();
window.phoneErrorMs = 0;
const [realNow, realFetch] = [Date.now, fetch];
Date.now = () => Math.round(realNow() + aheadMs + phoneErrorMs);
window.fetch = async (...request) => {
  const response = await realFetch(...request);
  const trueMs = 1000 * response.headers.get("True-Time");
  if (trueMs > realNow() + aheadMs + 200) aheadMs = trueMs - realNow();
  return response;
};
for (const [owner, ...names] of [
  [window, "structuredClone", "HTMLDialogElement"],
  [AbortSignal, "timeout", "any"],
  [AbortSignal.prototype, "throwIfAborted", "reason"],
  [Array.prototype, "at", "findLast", "findLastIndex", "toReversed", "toSorted", "with"],
  [String.prototype, "at"],
  [Object, "hasOwn", "groupBy"],
  [Promise, "withResolvers"],
  [HTMLElement.prototype, "inert"],
  [HTMLFormElement.prototype, "requestSubmit"],
]) for (const name of names) delete owner[name];
"""
_SETTLED = """async () => {
  for (let tries = 0; document.querySelector(".working"); tries++) {
    if (tries > 6000) throw new Error("the page stays busy");
    await new Promise((passed) => setTimeout(passed, 25));
  }
}"""
_WAKE = """async () => {
  const answered = new Promise((done) => {
    const earlier = window.fetch;
    window.fetch = (url, options) => {
      if (!url.endsWith("status")) return earlier(url, options);
      window.fetch = earlier;
      return earlier(url, options).finally(done);
    };
  });
  document.dispatchEvent(new Event("visibilitychange"));
  await answered;
}"""

expect.set_options(timeout=40_000)


class Phone:
    """`troubles` collects the page's errors, and anything that it asks of another host."""

    def __init__(self, context, site, password=PASSWORD):
        self.site, self.troubles = site, []
        self.page = page = context.new_page()
        page.set_default_timeout(40_000)
        page.add_init_script(_PHONE % site.world.timeline.unix)
        page.on("pageerror", lambda error: self.troubles.append(error.stack))
        page.on(
            "request", lambda asked: site.relay.url in asked.url or self.troubles.append(asked)
        )
        chance, site.relay.drop_chance = site.relay.drop_chance, 0
        page.goto(site.relay.url)
        site.relay.drop_chance = chance
        if password:
            self.unlock(password)
            expect(self.button("Unlocked. Lock the page")).to_be_visible()

    def button(self, name, within=None):
        area = self.card(within) if within else self.page
        return area.get_by_role("button", name=name, exact=isinstance(name, str))

    def card(self, place):
        return self.page.locator(f'[data-place="{place}"]')

    def press(self, *names, within=None):
        for name in names:
            self.button(name, within).click()

    def do(self, *names, within=None):
        """Press each, and wait until the page has finished with it, or has a question."""
        for name in names:
            self.press(name, within=within)
            self.settle()

    def agree(self, words="", yes="All clear"):
        expect(self.page.get_by_role("alertdialog")).to_contain_text(words)
        self.press(yes)
        self.settle()

    def type(self, label, text):
        self.page.get_by_label(label).fill(str(text))

    def unlock(self, password):
        self.type("The password unlocks", password)
        self.press("Unlock")

    def settle(self):
        """Wait until the page has finished what it was doing."""
        self.page.evaluate(_SETTLED)

    def sees(self, words, within=None):
        expect(self.card(within) if within else self.page.locator("body")).to_contain_text(words)

    def does_not_see(self, words):
        expect(self.page.locator("body")).not_to_contain_text(words)

    def shows_state(self, name):
        expect(self.page.locator("h1")).to_have_text(name)

    def text(self, within=None):
        return (self.card(within) if within else self.page.locator("body")).inner_text()

    def wait(self, seconds):
        """Put the phone away while the world's time passes, and take it out again."""
        with self.site.paused() as bench:
            bench.run(seconds)
        self.page.evaluate(_WAKE)

    def photograph(self, name, **options):
        self.page.screenshot(path=OUT / f"page-{name}.png", **options)

    def close(self):
        assert not re.search(r"tracker\.\w+\(|undefined|NaN|\[object", self.text()), self.text()
        self.page.close()
        assert not self.troubles, self.troubles[0]
