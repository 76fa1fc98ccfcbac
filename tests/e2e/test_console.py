"""The console, in headless Chromium. DSLINE_SCREENSHOTS names a directory for pictures of it."""

import csv
import os
import shutil
from decimal import Decimal

import openpyxl
import pytest
from conftest import PASSWORD, Gateway, wait_until
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

MARKUP = "<img src=x onerror=alert(1)>"
NAME = "<b>N</b>"
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync --no-proxy-server --disable-dev-shm-usage""".split()


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    # Chromium has no sandbox for root.
    for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options=options, service=Service(shutil.which("chromedriver"))) as driver:
        yield driver


class Console:
    def __init__(self, browser, gateway):
        self.browser, self.gateway = browser, gateway

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def shows(self, *texts):
        """Waits until the page has loaded with these texts, and gives all of its text."""
        script = "return document.querySelector('[aria-busy]') ? '' : document.body.innerText"
        seen = [""]

        def has_them():
            seen[0] = self.browser.execute_script(script)
            return all(text in seen[0] for text in texts)

        try:
            wait_until(has_them)
        except AssertionError:
            pytest.fail(f"{texts} are not in:\n{seen[0]}")
        return seen[0]

    def click(self, label, *then, row=""):
        """Presses Enter on a link or a button, which can be in the row that has some text."""
        within = f"//tr[contains(., '{row}')]" if row else ""
        path = f"{within}//*[self::a or self::button][. = '{label}' or strong = '{label}']"
        self.browser.find_element(By.XPATH, path).send_keys(Keys.ENTER)
        return self.shows(*then) if then else None

    def sign_in(self, user, password=PASSWORD, then="You may read"):
        self.browser.get(self.gateway.url)
        self.shows("Sign in")
        self.browser.switch_to.active_element.send_keys(user, Keys.TAB, password, Keys.ENTER)
        return self.shows(then)

    def run(self, statement, *then):
        self.click("SQL", "Ctrl+Enter")
        (editor,) = self.all("textarea")
        editor.clear()
        editor.send_keys(statement, Keys.CONTROL, Keys.ENTER)
        return self.shows(*then)

    def picture(self, name):
        if directory := os.environ.get("DSLINE_SCREENSHOTS"):
            self.browser.save_screenshot(f"{directory}/{name}.png")


@pytest.fixture
def console(browser):
    browser.set_window_size(1100, 860)
    with Gateway("--demo", "--http", "127.0.0.1:0") as gateway:
        gateway.run("image", "overlay", "ORDERS", "examples/orders/ORDERS.overlay.toml")
        yield Console(browser, gateway)
    # The browser logs each refused call, besides the faults of scripts and breaches of the policy.
    assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []


def test_signing_in_shows_what_the_user_may_read(console):
    console.sign_in("clerk", "wrong", then="wrong user name or password")
    console.picture("sign-in")
    assert "ORDDBA" not in console.sign_in("clerk") and not console.browser.get_cookies()
    console.picture("databases")
    page = console.click("ORDERS", "automatic master")
    assert "SUPPLIER" not in page and "Administration" not in page
    assert (len(console.all("svg a")), len(console.all("svg path"))) == (5, 5)
    console.click("Sign out", "Password")
    assert "clerk" not in console.gateway.run("session", "list").stdout


def test_a_master_leads_to_its_chain_and_each_record_to_its_history(console):
    console.gateway.sql("UPDATE ORDERS.CUSTOMER SET TOWN = 'Newtown' WHERE ACCOUNT = 1001")
    console.gateway.sql("UPDATE ORDERS.SALES SET QUANTITY = 77 WHERE \"ORDER-DAY\" = '1998-02-19'")
    console.sign_in("auditor")
    console.click("ORDERS", "automatic master")
    console.picture("database")
    console.click("CUSTOMER", "Café Vélo Brume", row="manual")
    console.picture("rows")
    page = console.click("Open", "Chain in SALES", "1998-02-19", row="Quillfeather")
    assert "Newtown" in page.split("History")[1]
    console.picture("record")
    console.click("Browse these", "ACCOUNT = 1001")
    assert "\t77" in console.click("Open", "Record number", row="1998-02-19").split("History")[1]


def test_an_item_opens_with_its_associations_in_a_narrow_window(console):
    console.gateway.sql("UPDATE WORKSHOP.JOBS SET FAULT = 'New', \"LABOUR.COST\" = 98.76")
    console.browser.set_window_size(400, 860)
    console.sign_in("clerk")
    console.click("WORKSHOP", "JOBS_PARTS")
    console.click("JOBS", "J102")
    page = console.click("Open", "JOBS_PARTS", "64.50", row="J102")
    assert "New" in page.split("History")[1] and "98.76" not in page
    console.picture("narrow")
    assert console.browser.execute_script("return document.body.scrollWidth <= innerWidth")


def test_sql_is_completed_run_and_charted(console):
    console.sign_in("auditor")
    console.click("SQL", "Ctrl+Enter")
    (editor,) = console.all("textarea")
    editor.send_keys("SELECT cred")
    console.shows('"CREDIT-LIMIT"')
    editor.send_keys(Keys.TAB)
    assert editor.get_property("value") == 'SELECT "CREDIT-LIMIT"'
    console.run("SELECT NOTHING FROM ORDERS.SALES", "no such column")
    sums = "SELECT COMPANY, SUM(TOTAL) FROM ORDERS.CUSTOMER JOIN ORDERS.SALES USING (ACCOUNT)"
    console.run(sums + "\nGROUP BY 1 ORDER BY 2 DESC", "Quillfeather Cycles")
    rows = len(console.all("tbody tr"))
    console.click("Chart", "by")
    widths = [float(bar.get_attribute("width")) for bar in console.all("rect.amount")]
    assert len(widths) == rows and widths == sorted(set(widths), reverse=True)
    console.picture("chart")


def test_downloads_keep_text_as_text_and_numbers_exact(console, tmp_path):
    where = {"behavior": "allow", "downloadPath": str(tmp_path)}
    console.browser.execute_cdp_cmd("Browser.setDownloadBehavior", where)
    console.sign_in("auditor")
    values = "'=1+1', '<é, \"&>', -18.95, 12345678901234567890.12, DATE '1998-02-19'"
    console.run("SELECT " + values, "1 row")
    for kind in "CSV", "xlsx":
        console.click("Download " + kind)
        wait_until((tmp_path / f"result.{kind.lower()}").exists)
    with (tmp_path / "result.csv").open(encoding="utf-8-sig", newline="") as file:
        _, row = csv.reader(file)
    assert row == ["'=1+1", '<é, "&>', "-18.95", "12345678901234567890.12", "1998-02-19"]
    formula, text, money, wide, day = openpyxl.load_workbook(tmp_path / "result.xlsx").active[2]
    assert (formula.data_type, formula.value, text.value) == ("s", "=1+1", '<é, "&>')
    assert (Decimal(str(money.value)), wide.value) == (Decimal("-18.95"), row[3])
    assert str(day.value).startswith("1998-02-19")


def test_an_administrator_sees_locks_and_rights_and_ends_a_session(console):
    gateway = console.gateway
    token = {"DSLINE_TOKEN": gateway.run("signin", user="clerk").stdout.strip()}
    gateway.run("sql", "BEGIN", **token)
    gateway.run("sql", "SELECT 1 FROM ORDERS.SALES FOR UPDATE", **token)
    console.sign_in("admin")
    page = console.click("Administration", "Capacities", "100,003")
    assert "clerk" in page.split("TurboIMAGE locks")[1].split("Capacities")[0]
    console.picture("administration")
    Select(console.all("select")[0]).select_by_value("clerk")
    visible = console.click("Show", "FAULT").split("What a user can see")[1]
    assert "COMPANY" in visible and "CREDIT-LIMIT" not in visible and "LABOUR" not in visible
    console.click("End", row="clerk")
    console.browser.switch_to.alert.accept()
    console.shows("None.")
    gateway.run("call", "WhoAmI", "{}", **token, status=1)


def test_markup_in_names_and_data_stays_text_on_every_page(console, tmp_path):
    table = "<i>F"
    (tmp_path / f"{table}.csv").write_text(f"ID,{NAME}\n<u>1,old\n" + "".join(
        f"n{number:03},x\n" for number in range(120)
    ))
    console.gateway.run("mv", "import", "ODD", tmp_path, "--map")
    console.gateway.sql(f"UPDATE ODD.\"{table}\" SET \"{NAME}\" = '{MARKUP}'")

    def check(_):
        assert not console.all("main img, main b, main i, main u")

    console.sign_in("admin")
    check(console.click("ODD", table))
    check(console.click(table, NAME, MARKUP, "Rows 1 to 100"))
    check(console.click("Next", "Rows 101 to 121"))
    check(console.click("Previous", "<u>1"))
    check(console.click("Open", "History", "old", MARKUP, row="<u>1"))
    check(console.run(f'SELECT "{NAME}", 1 FROM ODD."{table}"', MARKUP))
    check(console.click("Chart", "<img src=x"))
    check(console.run(f'SELECT "{MARKUP}" FROM ODD."{table}"', "no such column"))
    console.click("Administration", "Capacities")
    check(console.click("Show", NAME))
