//! Reads clips before they are asked for: those beside the playing one, those in view, then the rest of a small pack.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::mailbox::{Mailbox, Message};
use crate::library::{ClipId, Model};
use crate::viewer::editor::Editor;

#[derive(Clone)]
struct Wish {
    model: Arc<Model>,
    /// The most urgent first.
    clips: Vec<ClipId>,
}

/// Its thread ends when it is dropped.
pub struct Reader {
    wishes: Sender<Wish>,
    latest: Option<Wish>,
}

impl Reader {
    pub fn new(mailbox: Mailbox) -> Self {
        let (wishes, inbox) = channel();
        std::thread::spawn(move || read_ahead(&inbox, &mailbox));
        Self { wishes, latest: None }
    }

    pub fn keep_ahead_of(&mut self, editor: &Editor, in_view: &[ClipId]) {
        let model = &editor.selected().model;
        let (listing, place) = (model.listing(), editor.focus().place_in_list().unwrap_or(0));
        let count = listing.entries.len();
        let beside = [1, count.saturating_sub(1), 2]
            .into_iter()
            .filter(|_| count > 0)
            .map(|step| listing.entries[(place + step) % count].id);
        let clips: Vec<ClipId> = beside.chain(in_view.iter().copied()).collect();
        if self.latest.as_ref().is_none_or(|latest| !Arc::ptr_eq(&latest.model, model) || latest.clips != clips) {
            _ = self.wishes.send(self.latest.insert(Wish { model: model.clone(), clips }).clone());
        }
    }
}

fn read_ahead(inbox: &Receiver<Wish>, mailbox: &Mailbox) {
    while let Ok(mut wish) = inbox.recv() {
        let mut next = 0;
        loop {
            if let Some(newer) = inbox.try_iter().last() {
                (wish, next) = (newer, 0);
            }
            let news = wish.model.news();
            match wish.clips.get(next) {
                Some(&clip) => wish.model.read_ahead(clip),
                None if wish.model.read_on() => {}
                None => break,
            }
            next += 1;
            if wish.model.news() != news {
                mailbox.send(Message::Read);
            }
        }
    }
}
