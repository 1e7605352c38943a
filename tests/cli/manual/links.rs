//! Checks that every link and picture in the manual leads to a file, and to a heading in that file.

use std::fs;
use std::path::Path;

use pulldown_cmark::{Event, Tag, TagEnd};

use super::{entries, markdown, pages};
use crate::common::in_checkout;

/// The anchors that GitHub gives to a page's headings.
fn anchors(page: &str) -> Vec<String> {
    let (mut anchors, mut heading) = (Vec::new(), None);
    for event in markdown(page) {
        match (event, &mut heading) {
            (Event::Start(Tag::Heading { .. }), _) => heading = Some(String::new()),
            (Event::Text(text) | Event::Code(text), Some(heading)) => *heading += &text,
            (Event::End(TagEnd::Heading(_)), _) => anchors.extend(heading.take()),
            _ => {}
        }
    }
    let is_dropped = |c: char| !c.is_alphanumeric() && !"-_".contains(c);
    anchors.iter().map(|it| it.to_lowercase().replace(' ', "-").replace(is_dropped, "")).collect()
}

fn links(page: &str) -> impl Iterator<Item = String> {
    markdown(page).filter_map(|event| match event {
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
            Some(dest_url.into_string())
        }
        _ => None,
    })
}

fn leads_somewhere(from: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { from.to_owned() } else { from.with_file_name(file) };
    let has_anchor = |page: String| anchors(&page).iter().any(|it| it == anchor);
    target.exists() && (anchor.is_empty() || fs::read_to_string(target).is_ok_and(has_anchor))
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        // The tests use no network, so they cannot follow a link to another site.
        let inner = links(&text).filter(|link| !link.starts_with("https://"));
        broken.extend(
            inner.filter(|link| !leads_somewhere(&page, link)).map(|it| (page.clone(), it)),
        );
    }
    assert_eq!(broken, []);
}

#[test]
fn a_missing_file_or_heading_is_a_broken_link() {
    let verdicts =
        ["docs/ports.md#lanes", "docs/ports.md#lane", "docs/port.md", "#no-such-heading"]
            .map(|link| leads_somewhere(&in_checkout("README.md"), link));
    assert_eq!(verdicts, [true, false, false, false]);
}

#[test]
fn the_readme_lists_every_page_and_some_page_shows_every_picture() {
    let readme = in_checkout("README.md");
    let listed =
        Vec::from_iter(links(&fs::read_to_string(&readme).unwrap()).map(|it| in_checkout(&it)));
    for page in pages() {
        assert!(page == readme || listed.contains(&page), "{page:?}");
    }
    let manual = String::from_iter(pages().iter().map(|page| fs::read_to_string(page).unwrap()));
    for picture in entries(&in_checkout("docs/pictures")) {
        let name = picture.file_name().unwrap().to_str().unwrap();
        assert!(manual.contains(&format!("pictures/{name})")), "{name}");
    }
}
