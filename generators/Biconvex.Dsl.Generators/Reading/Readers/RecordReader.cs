using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads a positional record that holds what depends on a variable, as the group of its properties.</summary>
internal sealed class RecordReader(MemberReader member) : Reader(member)
{
    public Value Creation(IObjectCreationOperation creation) =>
        Scope.Sources.SyntaxOf(creation.Constructor!).Any(syntax => syntax is RecordDeclarationSyntax)
        && !creation.Arguments.IsEmpty
            ? Initialized(
                creation,
                [.. creation.Arguments.Select(argument => argument.Value)],
                creation.Initializer,
                (values, _) => ByPosition(creation.Arguments, values, 0))
            : DataCode.Around(creation);

    public Value Copy(IWithOperation with) => Initialized(
        with, [with.Operand], with.Initializer, (values, count) => Locals.PartsOf(values[0], count, with.Syntax));

    /// <summary>Reads the operands, makes the given count of parts from them, and then sets some anew.</summary>
    private Value Initialized(
        IOperation whole,
        IOperation[] operands,
        IObjectOrCollectionInitializerOperation? initializer,
        Func<Value[], int, IReadOnlyList<Value>> make)
    {
        var settings = (initializer?.Initializers ?? [])
            .Select(step => step as ISimpleAssignmentOperation ?? throw Unsupported(step))
            .ToList();
        return Operands.Operate(whole, [.. operands, .. settings.Select(setting => setting.Value)], values =>
        {
            var type = TypeOf(whole);
            List<Value> parts = [.. make(values, type.Parts()?.Count ?? throw CannotHold(whole.Syntax, type))];
            foreach (var (setting, value) in settings.Zip(values.Skip(operands.Length), (set, value) => (set, value)))
            {
                var index = setting.Target is IMemberReferenceOperation set ? Expressions.PartIndex(set) : null;
                parts[index ?? throw Unsupported(setting)] = value;
            }
            return GroupOf(type, parts);
        });
    }
}
