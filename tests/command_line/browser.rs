//! Opens a web page in a headless browser.

use std::process::Command;

use crate::{Folder, expect};

/// What the script `driver` leaves in `<pre id="result">` when it has used the page. `None` without a browser.
pub fn in_browser(folder: &Folder, page: &str, driver: &str) -> Option<String> {
    let browser = std::env::var("PEARL2RS_BROWSER").ok().or_else(|| {
        let is_installed = |name: &&str| Command::new(name).arg("--version").output().is_ok();
        ["chromium", "chromium-browser", "google-chrome"].into_iter().find(is_installed).map(String::from)
    });
    let Some(browser) = browser else {
        eprintln!("a web page was not tested: install Chromium, or name a browser in PEARL2RS_BROWSER");
        return None;
    };
    folder.write("driven.html", folder.read(page).replace("</body>", &format!("<script>{driver}</script></body>")));

    let mut command = Command::new(browser);
    command.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    command.args(["--disable-background-networking", "--disable-component-update", "--window-size=1400,900"]);
    command.args(is_root(folder).then_some("--no-sandbox"));
    command.arg(format!("--user-data-dir={}", folder.path("profile").display()));
    let page = expect(0, command.arg("--dump-dom").arg(folder.path("driven.html"))).stdout;
    let result = page.split_once("<pre id=\"result\">").and_then(|(_, rest)| rest.split_once("</pre>"));
    Some(result.expect("the page's script did not run").0.to_owned())
}

/// Chromium does not start as root with its sandbox.
#[cfg(unix)]
fn is_root(folder: &Folder) -> bool {
    std::os::unix::fs::MetadataExt::uid(&folder.path("").metadata().unwrap()) == 0
}

#[cfg(not(unix))]
fn is_root(_: &Folder) -> bool {
    false
}
