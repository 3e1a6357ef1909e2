//! The protocol: the server's life, and which function answers which message.

use std::collections::HashSet;
use std::io;
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    DocumentSymbolResponse, ExecuteCommandParams, GotoDefinitionResponse, TextDocumentPositionParams, Uri,
    WorkspaceSymbolResponse,
};
use serde_json::{Value, from_value, json};

use super::snapshot::Snapshot;
use super::workspace::Workspace;
use super::{colours, completion, diagnostics, folding, hover, navigation, outline, rename, rust, signature};
use crate::error::describe_panic;
use crate::source::{FileId, Span};

const RUST_COMMAND: &str = "pearl2rs.rust";

type Answer = Result<Value, (ErrorCode, String)>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    New,
    Running,
    ShutDown,
}

#[derive(Default)]
pub(super) struct Server {
    stage: Stage,
    workspace: Workspace,
    publisher: diagnostics::Publisher,
    client_watches_files: bool,
}

impl Server {
    pub fn is_shut_down(&self) -> bool {
        self.stage == Stage::ShutDown
    }

    /// Handles the messages in order. `None` is one that could not be read.
    pub fn take(&mut self, messages: Vec<Option<Message>>) -> ControlFlow<()> {
        let cancelled: HashSet<RequestId> = messages.iter().flatten().filter_map(cancelled_request).collect();
        for message in messages {
            match message {
                Some(Message::Request(Request { id, method, params })) => {
                    let answer = if cancelled.contains(&id) {
                        Err((ErrorCode::RequestCanceled, "the request was cancelled".into()))
                    } else {
                        self.guarded(|server| server.answer(&method, params))
                    };
                    send(match answer {
                        Ok(result) => Response::new_ok(id, result),
                        Err((code, message)) => Response::new_err(id, code as i32, message),
                    });
                }
                Some(Message::Notification(note)) if note.method == notification::Exit::METHOD => {
                    return ControlFlow::Break(());
                }
                Some(Message::Notification(note)) if self.stage == Stage::Running => {
                    self.logged(|server| server.note(note).map_err(invalid));
                }
                Some(_) => {}
                None => log_error("a message was dropped, since it is not JSON-RPC"),
            }
        }
        self.logged(|server| {
            server.refresh();
            Ok(())
        });
        ControlFlow::Continue(())
    }

    /// A fault of ours fails one message, not the server.
    fn guarded<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, (ErrorCode, String)>,
    ) -> Result<T, (ErrorCode, String)> {
        panic::catch_unwind(AssertUnwindSafe(|| work(self)))
            .unwrap_or_else(|payload| Err((ErrorCode::InternalError, describe_panic(&*payload))))
    }

    fn logged(&mut self, work: impl FnOnce(&mut Self) -> Result<(), (ErrorCode, String)>) {
        if let Err((_, message)) = self.guarded(work) {
            log_error(&message);
        }
    }

    fn refresh(&mut self) {
        // Freeing the old trees takes a while, so it comes after the diagnostics.
        if let Some(_outdated) = self.workspace.refresh() {
            for news in self.publisher.news(&self.workspace) {
                send(Notification::new(notification::PublishDiagnostics::METHOD.into(), news));
            }
        }
    }

    fn note(&mut self, Notification { method, params }: Notification) -> serde_json::Result<()> {
        match method.as_str() {
            notification::Initialized::METHOD if self.client_watches_files => watch_files(),
            notification::DidOpenTextDocument::METHOD => self.workspace.open(from_value(params)?),
            notification::DidChangeTextDocument::METHOD => self.workspace.change(from_value(params)?),
            notification::DidCloseTextDocument::METHOD => self.workspace.close(&from_value(params)?),
            notification::DidSaveTextDocument::METHOD => self.workspace.outdate_all(),
            notification::DidChangeWatchedFiles::METHOD => self.workspace.note_disk_changes(&from_value(params)?),
            _ => {}
        }
        Ok(())
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer {
        match (self.stage, method) {
            (Stage::New, request::Initialize::METHOD) => {
                let watches = &params["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"];
                (self.stage, self.client_watches_files) = (Stage::Running, watches == true);
                Ok(introduction())
            }
            (Stage::New, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".into())),
            (Stage::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server has been shut down".into())),
            (Stage::Running, request::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Running, _) => {
                // A rename must not go by files that have changed on disk unnoticed.
                if method == request::Rename::METHOD {
                    self.workspace.outdate_all();
                }
                self.refresh();
                self.feature(method, params)
            }
        }
    }

    fn feature(&self, method: &str, params: Value) -> Answer {
        match method {
            request::GotoDefinition::METHOD => typed::<request::GotoDefinition>(params, |asked| {
                let found = self.at(&asked.text_document_position_params, navigation::definition);
                Ok(found.map(GotoDefinitionResponse::Scalar))
            }),
            request::GotoDeclaration::METHOD => typed::<request::GotoDeclaration>(params, |asked| {
                let found = self.at(&asked.text_document_position_params, navigation::declaration);
                Ok(found.map(GotoDefinitionResponse::Scalar))
            }),
            request::References::METHOD => typed::<request::References>(params, |asked| {
                let all = asked.context.include_declaration;
                Ok(self.at(&asked.text_document_position, |snapshot, at| navigation::references(snapshot, at, all)))
            }),
            request::DocumentHighlightRequest::METHOD => typed::<request::DocumentHighlightRequest>(params, |asked| {
                Ok(self.at(&asked.text_document_position_params, navigation::highlights))
            }),
            request::HoverRequest::METHOD => typed::<request::HoverRequest>(params, |asked| {
                Ok(self.at(&asked.text_document_position_params, hover::hover))
            }),
            request::Completion::METHOD => typed::<request::Completion>(params, |asked| {
                Ok(self.at(&asked.text_document_position, completion::complete).map(Into::into))
            }),
            request::SignatureHelpRequest::METHOD => typed::<request::SignatureHelpRequest>(params, |asked| {
                Ok(self.at(&asked.text_document_position_params, signature::help))
            }),
            request::PrepareRenameRequest::METHOD => typed::<request::PrepareRenameRequest>(params, |asked| {
                self.at(&asked, |snapshot, at| Some(rename::prepare(snapshot, at))).transpose()
            }),
            request::Rename::METHOD => typed::<request::Rename>(params, |asked| {
                let renamed = |snapshot: &Snapshot, at| Some(rename::rename(snapshot, at, &asked.new_name));
                self.at(&asked.text_document_position, renamed).transpose()
            }),
            request::DocumentSymbolRequest::METHOD => typed::<request::DocumentSymbolRequest>(params, |asked| {
                Ok(self.of(&asked.text_document.uri, outline::of_file).map(DocumentSymbolResponse::Nested))
            }),
            request::WorkspaceSymbolRequest::METHOD => typed::<request::WorkspaceSymbolRequest>(params, |asked| {
                let found = self.workspace.snapshots().flat_map(|snapshot| outline::search(snapshot, &asked.query));
                Ok(Some(WorkspaceSymbolResponse::Nested(found.collect())))
            }),
            request::FoldingRangeRequest::METHOD => typed::<request::FoldingRangeRequest>(params, |asked| {
                Ok(self.of(&asked.text_document.uri, folding::ranges))
            }),
            request::SemanticTokensFullRequest::METHOD => {
                typed::<request::SemanticTokensFullRequest>(params, |asked| {
                    Ok(self.of(&asked.text_document.uri, colours::of_file).map(Into::into))
                })
            }
            request::CodeActionRequest::METHOD => typed::<request::CodeActionRequest>(params, |asked| {
                Ok(self.of(&asked.text_document.uri, |snapshot, file| diagnostics::fixes(snapshot, file, asked.range)))
            }),
            request::ExecuteCommand::METHOD => typed::<request::ExecuteCommand>(params, |asked| self.execute(asked)),
            _ => Err((ErrorCode::MethodNotFound, format!("there is no request `{method}`"))),
        }
    }

    fn execute(&self, asked: ExecuteCommandParams) -> Result<Option<Value>, String> {
        if asked.command != RUST_COMMAND {
            return Err(format!("there is no command `{}`", asked.command));
        }
        let place = from_value(asked.arguments.into_iter().next().unwrap_or_default())
            .map_err(|_| format!("{RUST_COMMAND} takes one argument, with `textDocument` and `position`"))?;
        self.at(&place, |snapshot, at| Some(rust::of_statement(snapshot, at))).transpose()
    }

    fn of<T>(&self, uri: &Uri, answer: impl FnOnce(&Snapshot, FileId) -> T) -> Option<T> {
        self.workspace.find(uri).map(|(snapshot, file)| answer(snapshot, file))
    }

    /// `answer` gets the cursor as an empty span.
    fn at<T>(
        &self,
        place: &TextDocumentPositionParams,
        answer: impl FnOnce(&Snapshot, Span) -> Option<T>,
    ) -> Option<T> {
        self.of(&place.text_document.uri, |snapshot, file| answer(snapshot, snapshot.cursor(file, place.position)))?
    }
}

fn typed<R: request::Request>(params: Value, answer: impl FnOnce(R::Params) -> Result<R::Result, String>) -> Answer {
    let result = answer(from_value(params).map_err(invalid)?);
    result.map(|result| json!(result)).map_err(|reason| (ErrorCode::RequestFailed, reason))
}

fn invalid(cause: serde_json::Error) -> (ErrorCode, String) {
    (ErrorCode::InvalidParams, format!("the parameters do not fit the protocol: {cause}"))
}

fn cancelled_request(message: &Message) -> Option<RequestId> {
    match message {
        Message::Notification(note) if note.method == notification::Cancel::METHOD => {
            from_value(note.params["id"].clone()).ok()
        }
        _ => None,
    }
}

fn introduction() -> Value {
    json!({
        "serverInfo": { "name": "pearl2rs", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL, "save": true },
            "definitionProvider": true,
            "declarationProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "hoverProvider": true,
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "foldingRangeProvider": true,
            "completionProvider": { "triggerCharacters": ["."] },
            "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
            "renameProvider": { "prepareProvider": true },
            "codeActionProvider": { "codeActionKinds": [lsp_types::CodeActionKind::QUICKFIX] },
            "semanticTokensProvider": { "legend": colours::legend(), "full": true },
            "executeCommandProvider": { "commands": [RUST_COMMAND] },
        },
    })
}

/// Modules and included files may have any name.
fn watch_files() {
    let registration = json!({
        "id": "files",
        "method": notification::DidChangeWatchedFiles::METHOD,
        "registerOptions": { "watchers": [{ "globPattern": "**/*" }] },
    });
    let method = request::RegisterCapability::METHOD.into();
    send(Request::new(RequestId::from(0), method, json!({ "registrations": [registration] })));
}

fn log_error(message: &str) {
    let params = lsp_types::LogMessageParams { typ: lsp_types::MessageType::ERROR, message: message.into() };
    send(Notification::new(notification::LogMessage::METHOD.into(), params));
}

/// If the client has gone, the end of the input follows.
fn send(message: impl Into<Message>) {
    _ = message.into().write(&mut io::stdout().lock());
}
