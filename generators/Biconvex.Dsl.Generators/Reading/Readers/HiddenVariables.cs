using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Follows the ways by which pasted code might reach a variable unseen.</summary>
internal sealed class HiddenVariables(MemberReader member) : Reader(member)
{
    /// <summary>
    /// The arrays, vectors and matrices of the model that pasted code reads, and that might be a variable under another
    /// name.
    /// </summary>
    private readonly SortedDictionary<string, string> _tensors = new(StringComparer.Ordinal);

    /// <summary>
    /// Whether pasted code may read a variable unseen, or give other values next time.
    /// </summary>
    public bool MayVary { get; set; }

    /// <summary>Notes what pasted code reads that might be, or lead to, a variable.</summary>
    public void NoteReads(IOperation code)
    {
        MayVary |= Scope.Purity.Of(code).HasAny(Traits.MayVary);
        foreach (var path in Scope.Purity.Tensors(code))
        {
            if (Frame.This is { IsModel: true } && Spell(path) is { } text)
                _tensors[text] = string.Join(".", path.Select(member => member.Name));
            else
                MayVary = true;
        }
    }

    /// <summary>Code that follows a path of fields, safe from null. Null if the model cannot write it.</summary>
    private string? Spell(List<ISymbol> path)
    {
        var first = path[0];
        var isInScope = first is IParameterSymbol
            ? Types.Same(first.ContainingType, Scope.Type)
            : Types.Same(Lookup(first.Name), first);
        if (!isInScope || !path.TrueForAll(IsReadable))
            return null;
        var text = (first is IParameterSymbol ? "" : "this.") + Types.Escape(first.Name);
        foreach (var member in path.Skip(1))
            text += (member.ContainingType.IsValueType ? "." : "?.") + Types.Escape(member.Name);
        return text;
    }

    private bool IsReadable(ISymbol member) => member is IParameterSymbol
        || member.CanBeReferencedByName && Scope.CanReach((member as IPropertySymbol)?.GetMethod ?? member);

    private ISymbol? Lookup(string member) =>
        Scope.Type.Lineage().SelectMany(level => level.GetMembers(member)).FirstOrDefault();

    /// <summary>
    /// Checks that no array of data is a variable. If nothing else could hide one, the solver need not look.
    /// </summary>
    public IEnumerable<Statement> Checks()
    {
        foreach (var tensor in _tensors)
            yield return new DataStatement(Codes.Literal($"bcx.Distinct({tensor.Key}, \"{tensor.Value}\");"), []);
        if (!MayVary && !Scope.HasWatchedVariable)
            yield return new DataStatement(Codes.Literal("bcx.DataIsFixed();"), []);
    }
}
