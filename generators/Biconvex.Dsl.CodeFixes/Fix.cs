using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.Text;

namespace Biconvex.Dsl.CodeFixes;

/// <summary>What a fix does: it changes the text of one document, and leaves the layout of the rest as it is.</summary>
public sealed record Edit(string Title, Document Document, params TextChange[] Changes);

/// <summary>The document that holds a fault.</summary>
public sealed record FixContext(Document Document, CancellationToken CancellationToken);

/// <summary>A fix for one diagnostic.</summary>
public abstract class Fix(string id) : CodeFixProvider
{
    public sealed override ImmutableArray<string> FixableDiagnosticIds { get; } = [id];

    public override FixAllProvider? GetFixAllProvider() => WellKnownFixAllProviders.BatchFixer;

    public sealed override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        var cancellation = context.CancellationToken;
        foreach (var diagnostic in context.Diagnostics)
        {
            // A fault outside the model's class is shown inside it, and mended where it is.
            var cause = diagnostic.AdditionalLocations.Count > 0
                ? diagnostic.AdditionalLocations[0]
                : diagnostic.Location;
            var document = context.Document.Project.Solution.GetDocument(cause.SourceTree) ?? context.Document;
            if (await document.GetSemanticModelAsync(cancellation).ConfigureAwait(false) is not { } semantics)
                continue;
            var root = await semantics.SyntaxTree.GetRootAsync(cancellation).ConfigureAwait(false);
            var node = root.FindNode(cause.SourceSpan, getInnermostNodeForTie: true);
            if (Plan(new(document, cancellation), diagnostic, node, semantics) is { } edit)
                context.RegisterCodeFix(
                    CodeAction.Create(edit.Title, token => ApplyAsync(edit, token), equivalenceKey: GetType().Name),
                    diagnostic);
        }
    }

    /// <summary>The edit that mends the code at a diagnostic; null if there is none.</summary>
    protected abstract Edit? Plan(FixContext context, Diagnostic diagnostic, SyntaxNode node, SemanticModel semantics);

    protected static TextChange Insert(int position, string text) => new(new(position, 0), text);

    private static async Task<Solution> ApplyAsync(Edit edit, CancellationToken cancellationToken)
    {
        var text = await edit.Document.GetTextAsync(cancellationToken).ConfigureAwait(false);
        return edit.Document.WithText(text.WithChanges(edit.Changes)).Project.Solution;
    }
}
