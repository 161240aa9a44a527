using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

// Statements. One that touches no variable and does not jump out of itself is pasted whole.
internal sealed partial class Lowering
{
    private void Block(IReadOnlyList<IOperation> statements)
    {
        List<ILocalFunctionOperation> functions = [.. statements.OfType<ILocalFunctionOperation>()];
        functions.ForEach(function => Qualifier.Declare(function.Symbol));
        foreach (var statement in statements.Where(statement => statement is not ILocalFunctionOperation))
            Statement(statement);

        // A lazy result may name a function after its block has been read.
        var isLazy = _frame.Method?.ReturnType is { } result && (result.IsSequence() || result.TypeKind == TypeKind.Delegate);
        while (functions.Find(function => (isLazy || _frame.Find(function.Symbol)!.IsNamed) && !Touches(function)) is { } needed)
        {
            functions.Remove(needed);
            _body.InsertRange(_body.Count - (_body.LastOrDefault() is Exit ? 1 : 0), Capture(() => PasteStatement(needed)));
        }
    }

    private void Statement(IOperation statement)
    {
        var outer = _statement;
        _statement = statement;
        if (statement is IVariableDeclarationGroupOperation group && group.GetDeclaredVariables().All(local => local is { IsConst: false, RefKind: RefKind.None, IsUsing: false }))
            Nested(statement, () => Declarations(group));
        else if (statement is IUsingDeclarationOperation scope && IsDisposedTooLate(scope))
            throw Displaced(statement.Syntax);
        else if (!Touches(statement) && !Leaves(statement))
            PasteStatement(statement);
        else if (statement is IBlockOperation { Parent: not IBlockOperation } body)
            Block(body.Operations);
        else
            Nested(statement, () => LowerStatement(statement));
        _statement = outer;
    }

    /// <summary>
    /// The block of a helper has no end of its own in generated code, where a <c>Dispose</c> with an effect could run.
    /// </summary>
    private bool IsDisposedTooLate(IUsingDeclarationOperation scope) =>
        (_frame.Caller?.Method is not null || scope.Parent?.Parent is IBlockOperation)
        && scope.DeclarationGroup.GetDeclaredVariables()
            .SelectMany(local => local.Type.GetMembers(nameof(IDisposable.Dispose)).OfType<IMethodSymbol>())
            .Any(dispose => _model.Sources.BodyOf(dispose) is { } body && TraitsOf(body).HasAny(Traits.HasEffect));

    private bool Leaves(IOperation statement) => Statements(statement).Any(inner => inner switch
    {
        IReturnOperation => true,
        IBranchOperation { BranchKind: BranchKind.GoTo } jump => !jump.Target.Locations.Any(label => statement.Syntax.Span.Contains(label.SourceSpan)),
        IBranchOperation jump => _frame.Jumps.ContainsKey(jump.Target),
        _ => false,
    });

    private void LowerStatement(IOperation statement)
    {
        switch (statement)
        {
            case IBlockOperation block:
                Block(block.Operations);
                break;
            case IExpressionStatementOperation expression:
                if (!TryGather(expression.Operation))
                    Evaluate(expression.Operation);
                break;
            case IReturnOperation exit:
                if (exit.ReturnedValue is { } value)
                    _frame.Give!(value);
                if (exit.Kind != OperationKind.YieldReturn)
                    Leave(_frame.Return!);
                break;
            case IConditionalOperation choice:
                If(Steering(choice.Condition).Code, () => Statement(choice.WhenTrue), choice.WhenFalse is { } other ? () => Statement(other) : null);
                break;
            case IBranchOperation { BranchKind: not BranchKind.GoTo } jump:
                Leave(_frame.Jumps[jump.Target]);
                break;
            case IThrowOperation thrown:
                Throw(thrown);
                break;
            case ILoopOperation loop:
                Loop(loop);
                break;
            case ISwitchOperation selection:
                Switch(selection);
                break;
            default:
                throw new RefusalException(
                    Catalogue.Untranslatable,
                    statement.Syntax,
                    $"This {statement.Syntax.GetFirstToken().Text} statement involves a variable or leaves code that does, and cannot be translated; use if, switch, loops and return, or move it into a helper that handles only data");
        }
    }

    private void Declarations(IVariableDeclarationGroupOperation group)
    {
        foreach (var declarator in group.Declarations.SelectMany(declaration => declaration.Declarators))
        {
            var initial = declarator.GetVariableInitializer()?.Value;
            if (initial is not null && TryStartGathering(declarator, initial))
                continue;
            var value = initial is null ? null : Initial(_frame.Memo[declarator.Symbol], initial);
            var isKept = value is Claim && IsSettled(initial!)
                && !_model.Lifetime(declarator).Assigned.Contains(declarator.Symbol);
            Declare(declarator.Symbol, declarator.Symbol.Type, value is null || isKept ? value : Decided(value), declarator);
        }
    }

    private void Switch(ISwitchOperation selection)
    {
        var subject = (DataValue)Pin(Steering(selection.Value), "subject");
        var end = _frame.Jumps[selection.ExitLabel] = new("switched");
        var fallback = selection.Cases.FirstOrDefault(section => section.Clauses.Any(clause => clause.CaseKind == CaseKind.Default));
        Code Passes(ICaseClauseOperation clause) => clause switch
        {
            IPatternCaseClauseOperation pattern =>
                Matches(subject, pattern.Pattern, pattern.Guard) ?? Codes.Literal("true"),
            ISingleValueCaseClauseOperation single => Codes.Join(subject.Code, "is", Paste(single.Value).Code),
            _ => throw Unsupported(clause),
        };
        Code Test(ISwitchCaseOperation section) => section.Clauses.Skip(1)
            .Aggregate(Passes(section.Clauses[0]), (earlier, clause) =>
                ShortCircuit(earlier, "||", () => Passes(clause)));

        Leavable(end, () => FirstOf(
            [.. selection.Cases.Where(section => section != fallback).Select(section => new Case(section, () => Test(section), () => Block(section.Body)))],
            () => Block(fallback?.Body ?? [])));
    }
}
