//! The desktop's file dialogs.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::time::{Duration, Instant};

use super::mailbox::{Mailbox, Message};
use crate::formats::files;
use crate::viewer::editor::files::{File, Purpose};
use crate::viewer::editor::{Command, Form};

/// No one cancels a dialog this fast: there was none.
const NO_DIALOG: Duration = Duration::from_millis(700);

/// Does not block: the answer comes through the mailbox.
pub fn ask(purpose: Purpose, suggested: &Path, mailbox: Mailbox) {
    let (suggested, started) = (files::resolved(suggested), Instant::now());
    let dialog = rfd::AsyncFileDialog::new().set_directory(files::folder_of(&suggested));
    // macOS wants the dialog made on the main thread; any thread may wait for it.
    let chosen: Pin<Box<dyn Future<Output = Option<Vec<rfd::FileHandle>>> + Send>> = match purpose {
        Purpose::Open => Box::pin(dialog.set_title("Open a model, its clips or a scene").pick_files()),
        Purpose::AddClips => Box::pin(dialog.set_title("Add clips").pick_files()),
        Purpose::AddClipFolder => Box::pin(dialog.set_title("Add folders of clips").pick_folders()),
        Purpose::OpenFolder => Box::pin(dialog.set_title("Open a folder of models").pick_folders()),
        Purpose::AddProp => Box::pin(dialog.set_title("Add a prop").pick_files()),
        Purpose::Light => {
            Box::pin(dialog.set_title("Light by a panorama").add_filter("Radiance HDR", &["hdr"]).pick_files())
        }
        Purpose::Compare => Box::pin(dialog.set_title("Compare with an earlier export").pick_files()),
        Purpose::SaveAs => {
            let saving = dialog
                .set_title("Save the scene")
                .add_filter("Scene", &["toml"])
                .set_file_name(files::name(&suggested))
                .save_file();
            Box::pin(async { saving.await.map(|file| vec![file]) })
        }
    };
    std::thread::spawn(move || {
        let answer = match pollster::block_on(chosen).filter(|chosen| !chosen.is_empty()) {
            Some(chosen) => File::Chosen(purpose, chosen.iter().map(|file| file.path().into()).collect()),
            None if started.elapsed() < NO_DIALOG => File::AskInWindow(purpose),
            None => return,
        };
        mailbox.send(Message::Command(Command::File(answer)));
    });
}

/// The path in the export's form can be typed too, so no dialog is no loss.
pub fn ask_where_to_export(suggested: &Path, mailbox: Mailbox) {
    let (suggested, name) = (files::resolved(suggested), files::name(suggested));
    let dialog = rfd::AsyncFileDialog::new().set_directory(files::folder_of(&suggested)).set_title("Export to");
    // No dialog takes a name with a `*`.
    let chosen: Pin<Box<dyn Future<Output = Option<PathBuf>> + Send>> = if name.contains('*') {
        let asking = dialog.pick_folder();
        Box::pin(async move { asking.await.map(|folder| folder.path().join(name)) })
    } else {
        let asking = dialog.set_file_name(name).save_file();
        Box::pin(async move { asking.await.map(|file| file.path().into()) })
    };
    std::thread::spawn(move || {
        if let Some(path) = pollster::block_on(chosen) {
            mailbox.send(Message::Command(Command::Ask(Form::ExportTo(path))));
        }
    });
}
