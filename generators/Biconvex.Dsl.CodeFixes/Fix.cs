using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.Text;

namespace Biconvex.Dsl.CodeFixes;

/// <summary>What a fix does: it changes the text of one document, and leaves the layout of the rest as it is.</summary>
public sealed record Edit(string Title, Document Document, params TextChange[] Changes);

/// <summary>A fix for one diagnostic.</summary>
public abstract class Fix(string id) : CodeFixProvider
{
    public sealed override ImmutableArray<string> FixableDiagnosticIds { get; } = [id];

    public override FixAllProvider? GetFixAllProvider() => WellKnownFixAllProviders.BatchFixer;

    public sealed override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        if (await context.Document.GetSemanticModelAsync(context.CancellationToken).ConfigureAwait(false) is not { } semantics)
            return;
        var root = await semantics.SyntaxTree.GetRootAsync(context.CancellationToken).ConfigureAwait(false);
        foreach (var diagnostic in context.Diagnostics)
        {
            var node = root.FindNode(diagnostic.Location.SourceSpan, getInnermostNodeForTie: true);
            if (Plan(context, diagnostic, node, semantics) is { } edit)
                context.RegisterCodeFix(CodeAction.Create(edit.Title, token => ApplyAsync(edit, token), equivalenceKey: id), diagnostic);
        }
    }

    /// <summary>The edit that mends the code at a diagnostic; null if there is none.</summary>
    protected abstract Edit? Plan(CodeFixContext context, Diagnostic diagnostic, SyntaxNode node, SemanticModel semantics);

    protected static TextChange Insert(int position, string text) => new(new(position, 0), text);

    private static async Task<Solution> ApplyAsync(Edit edit, CancellationToken cancellationToken)
    {
        var text = await edit.Document.GetTextAsync(cancellationToken).ConfigureAwait(false);
        return edit.Document.WithText(text.WithChanges(edit.Changes)).Project.Solution;
    }
}
