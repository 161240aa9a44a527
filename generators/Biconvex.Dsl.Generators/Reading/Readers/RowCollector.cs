using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// Reads a <c>bool</c> or a list of them that gathers rows and is returned. Each row is stated where it is added.
/// </summary>
internal sealed class RowCollector(MemberReader member) : Reader(member)
{
    /// <summary>The locals whose every row surely reaches the result.</summary>
    private readonly HashSet<Memo> _gatherers = [];

    public bool TryStartGathering(IVariableDeclaratorOperation declarator, IOperation initial)
    {
        var local = declarator.Symbol;
        var memo = Frame.Memo[declarator.Symbol];

        // One call may be read both as rows and as a condition.
        _gatherers.Remove(memo);
        if (!Frame.StatesResult || !ReachesResult(declarator, initial))
            return false;
        _gatherers.Add(memo);
        memo.GathersRows |= Touches(initial);
        if (!memo.GathersRows)
            return false;
        StateAll(initial);
        var rest = local.Type.IsBool() ? new Claim(() => { }, () => throw Steers(declarator)) : (Value)Concatenated([]);
        Frame.Bind(local, new(local.Name, local.Type, memo) { Value = rest });
        return true;
    }

    public bool TryGather(IOperation statement)
    {
        if (Gathering(statement) is not var (target, rows)
            || Frame.Find(target.Local) is not { Memo: var memo }
            || !_gatherers.Contains(memo))
            return false;
        if (memo.GathersRows)
            StateAll(rows);
        else
            (memo.GathersRows, Builder.MustReadAgain) = (true, true);
        return true;
    }

    private void StateAll(IOperation rows)
    {
        if (rows.Type.IsBool())
            Constraints.State(rows);
        else
            Sequences.SequenceOf(rows).Each("row", row => Constraints.State(row, rows.Syntax));
    }

    /// <summary>Whether the local is only ever added to, and every way out after its declaration returns it.</summary>
    private bool ReachesResult(IVariableDeclaratorOperation declarator, IOperation initial)
    {
        var local = declarator.Symbol;
        var isNewList = local.Type.IsList()
            && local.Type.Element().IsBool()
            && ItemsOf(Unconverted(initial)) is not null;
        if (!local.Type.IsBool() && !isNewList
            || declarator.Parent?.Parent?.Parent is not IBlockOperation { Parent: IMethodBodyOperation } body
            || Scope.Lifetime(body).Captured.Contains(local))
            return false;
        bool IsLocal(IOperation operation) => Types.Same(Effects.SymbolOf(operation), local);

        List<IOperation> additions = [.. StatementsIn(body)
            .OfType<IExpressionStatementOperation>()
            .Select(statement => statement.Operation)
            .Where(addition => Gathering(addition) is var (target, _) && IsLocal(target))];
        var exits = Returns(body).FindAll(exit => exit.Syntax.SpanStart > declarator.Syntax.SpanStart);
        var expectedUses = additions.Sum(addition => addition is ISimpleAssignmentOperation ? 2 : 1) + exits.Count;
        return additions.Count > 0 && exits.Count > 0 && body.Descendants().Count(IsLocal) == expectedUses
            && exits.TrueForAll(exit =>
                exit is { Kind: OperationKind.Return, ReturnedValue: { } result }
                && Conjuncts(Unconverted(result)).Any(IsLocal));
    }

    /// <summary>
    /// The local and what is added to it, in <c>ok &amp;= row</c>, <c>ok = ok &amp;&amp; row</c>, <c>rows.Add(row)</c>
    /// and <c>rows.AddRange(more)</c>.
    /// </summary>
    private static (ILocalReferenceOperation Target, IOperation Rows)? Gathering(IOperation statement) =>
        statement switch
        {
            ICompoundAssignmentOperation
            {
                OperatorKind: BinaryOperatorKind.And, OperatorMethod: null, Target: ILocalReferenceOperation target,
            } both => (target, both.Value),
            ISimpleAssignmentOperation { Target: ILocalReferenceOperation target, Value: var all }
                when Conjuncts(all).Any(part => Types.Same(Effects.SymbolOf(part), target.Local)) => (target, all),
            IInvocationOperation
            {
                TargetMethod.Name: "Add" or "AddRange",
                Instance: ILocalReferenceOperation target,
                Arguments: [var added],
            } => (target, added.Value),
            _ => null,
        };

    private static IEnumerable<IOperation> Conjuncts(IOperation condition)
    {
        while (condition is IBinaryOperation
            {
                OperatorKind: BinaryOperatorKind.ConditionalAnd or BinaryOperatorKind.And, OperatorMethod: null,
            } link)
        {
            yield return link.RightOperand;
            condition = link.LeftOperand;
        }
        yield return condition;
    }
}
