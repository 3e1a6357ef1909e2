// Starts `pearl2rs lsp`, and shows the Rust for a statement beside its PEARL.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const RUST_VIEW = vscode.Uri.parse("pearl2rs:statement.rs");

/** @type {LanguageClient | undefined} */
let client;

/** @param {unknown} error */
function reason(error) {
  return error instanceof Error ? error.message : String(error);
}

/**
 * The command, and the one read-only document in which it shows its answers.
 * @param {LanguageClient} server
 */
function rustView(server) {
  let text = "";
  /** @type {vscode.EventEmitter<vscode.Uri>} */
  const changed = new vscode.EventEmitter();

  /** @param {vscode.TextEditor} editor */
  async function show(editor) {
    const place = server.code2ProtocolConverter.asTextDocumentPositionParams(editor.document, editor.selection.active);
    /** @type {{ rust: string, file: string } | null} */
    const found = await server.sendRequest("workspace/executeCommand", { command: "pearl2rs.rust", arguments: [place] });
    if (found) {
      text = `// ${found.file}\n${found.rust}\n`;
      changed.fire(RUST_VIEW);
      await vscode.window.showTextDocument(RUST_VIEW, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
    }
  }

  return vscode.Disposable.from(
    changed,
    vscode.workspace.registerTextDocumentContentProvider(RUST_VIEW.scheme, {
      onDidChange: changed.event,
      provideTextDocumentContent: () => text,
    }),
    vscode.commands.registerTextEditorCommand("pearl2rs.showRust", (editor) => {
      show(editor).catch((error) => vscode.window.showWarningMessage(`No Rust to show: ${reason(error)}`));
    }),
  );
}

/** @param {vscode.ExtensionContext} context */
exports.activate = async (context) => {
  const command = vscode.workspace.getConfiguration("pearl2rs").get("path", "pearl2rs");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "pearl" }));
  client = new LanguageClient("pearl2rs", "PEARL", { command, args: ["lsp"] }, { documentSelector });
  context.subscriptions.push(rustView(client));
  try {
    await client.start();
  } catch (error) {
    vscode.window.showErrorMessage(`"${command} lsp" did not start (${reason(error)}). See the setting pearl2rs.path.`);
  }
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
