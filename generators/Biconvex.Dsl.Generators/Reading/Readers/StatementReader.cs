using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads statements. One that touches no variable and does not jump out of itself is pasted whole.</summary>
internal sealed class StatementReader(MemberReader member) : Reader(member)
{
    public void Block(IReadOnlyList<IOperation> statements)
    {
        List<ILocalFunctionOperation> functions = [.. statements.OfType<ILocalFunctionOperation>()];
        functions.ForEach(function => Builder.Qualifier.Declare(function.Symbol));
        foreach (var statement in statements.Where(statement => statement is not ILocalFunctionOperation))
            Read(statement);

        // A lazy result may name a function after its block has been read.
        var isLazy = Frame.Method?.ReturnType is { } result
            && (result.IsSequence() || result.TypeKind == TypeKind.Delegate);
        while (functions.Find(function => (isLazy || Frame.Find(function.Symbol)!.IsNamed) && !Touches(function))
            is { } needed)
        {
            functions.Remove(needed);
            Builder.Body.InsertRange(
                Builder.Body.Count - (Builder.Body.LastOrDefault() is Exit ? 1 : 0),
                Builder.Capture(() => DataCode.PasteStatement(needed)));
        }
    }

    public void Read(IOperation statement)
    {
        if (IsLeftOut(statement))
            return;
        var outer = Builder.Statement;
        Builder.Statement = statement;
        if (statement is IVariableDeclarationGroupOperation group
            && group.GetDeclaredVariables()
                .All(local => local is { IsConst: false, RefKind: RefKind.None, IsUsing: false }))
            Builder.Nested(statement.Syntax, () => Declarations(group));
        else if (statement is IUsingDeclarationOperation scope && IsDisposedTooLate(scope))
            throw Displaced(statement.Syntax);
        else if (!Touches(statement) && !Leaves(statement))
            DataCode.PasteStatement(statement);
        else if (statement is IBlockOperation { Parent: not IBlockOperation } body)
            Block(body.Operations);
        else
            Builder.Nested(statement.Syntax, () => LowerStatement(statement));
        Builder.Statement = outer;
    }

    /// <summary>
    /// A conditional call that C# omits. So is what <c>Debug</c> is told of a variable, which changes no value, so that
    /// a model compiles in every configuration.
    /// </summary>
    private bool IsLeftOut(IOperation statement) =>
        statement is IExpressionStatementOperation { Operation: IInvocationOperation call }
        && (CallSites.IsOmitted(call.TargetMethod, call.Syntax.SyntaxTree)
            || call.TargetMethod.ContainingType.Is("System.Diagnostics", "Debug")
            && Touches(call)
            && Scope.EffectsOf(call).Declared.Count == 0
            && !call.Arguments.Any(argument => TraitsOf(argument).HasAny(Traits.HasEffect)));

    /// <summary>
    /// The block of a helper has no end of its own in generated code, where a <c>Dispose</c> with an effect could run.
    /// </summary>
    private bool IsDisposedTooLate(IUsingDeclarationOperation scope) =>
        (Frame.Caller?.Method is not null || scope.Parent?.Parent is IBlockOperation)
        && scope.DeclarationGroup.GetDeclaredVariables()
            .SelectMany(local => local.Type.GetMembers(nameof(IDisposable.Dispose)).OfType<IMethodSymbol>())
            .Any(dispose => Scope.Sources.BodyOf(dispose) is { } body && TraitsOf(body).HasAny(Traits.HasEffect));

    private bool Leaves(IOperation statement) => StatementsIn(statement).Any(inner => inner switch
    {
        IReturnOperation => true,
        IBranchOperation { BranchKind: BranchKind.GoTo } jump =>
            !jump.Target.Locations.Any(label => statement.Syntax.Span.Contains(label.SourceSpan)),
        IBranchOperation jump => Frame.Jumps.ContainsKey(jump.Target),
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
                if (!CollectedRows.TryGather(expression.Operation))
                    Expressions.Evaluate(expression.Operation);
                break;
            case IReturnOperation exit:
                if (exit.ReturnedValue is { } value)
                    Frame.Give!(value);
                if (exit.Kind != OperationKind.YieldReturn)
                    Builder.Leave(Frame.Return!);
                break;
            case IConditionalOperation choice:
                Builder.If(
                    Operands.Steering(choice.Condition).Code,
                    () => Read(choice.WhenTrue),
                    choice.WhenFalse is { } other ? () => Read(other) : null);
                break;
            case IBranchOperation { BranchKind: not BranchKind.GoTo } jump:
                Builder.Leave(Frame.Jumps[jump.Target]);
                break;
            case IThrowOperation thrown:
                Expressions.Throw(thrown);
                break;
            case ILoopOperation loop:
                Loops.Read(loop);
                break;
            case ISwitchOperation selection:
                Switch(selection);
                break;
            default:
                throw new RefusalException(
                    Catalogue.Untranslatable,
                    statement.Syntax,
                    $"This {statement.Syntax.GetFirstToken().Text} statement involves a variable or leaves code that "
                    + "does, and cannot be translated; use if, switch, loops and return, "
                    + "or move it into a helper that handles only data");
        }
    }

    private void Declarations(IVariableDeclarationGroupOperation group)
    {
        foreach (var declarator in group.Declarations.SelectMany(declaration => declaration.Declarators))
        {
            var initial = declarator.GetVariableInitializer()?.Value;
            if (initial is not null && CollectedRows.TryStartGathering(declarator, initial))
                continue;
            var value = initial is null ? null : Arrays.Initial(Frame.Memo[declarator.Symbol], initial);
            var isKept = value is Claim && Locals.IsSettled(initial!)
                && !Scope.Lifetime(declarator).Assigned.Contains(declarator.Symbol);
            Locals.Declare(
                declarator.Symbol,
                declarator.Symbol.Type,
                value is null || isKept ? value : Decided(value),
                declarator);
        }
    }

    private void Switch(ISwitchOperation selection)
    {
        // Each section becomes a scope of its own.
        foreach (var section in selection.Cases)
        {
            var used = selection.Locals.Intersect(Scope.EffectsOf(section).Read, SymbolEqualityComparer.Default);
            if (used.FirstOrDefault(local => !TraitScan.IsDeclaredIn(section, local!)) is { } shared)
                throw Refusal.Of(
                    Catalogue.Untranslatable,
                    section.Clauses[0],
                    $"uses {shared.Name}, which another section declares; declare it before the switch");
        }
        var subject = (DataValue)Locals.Pin(Operands.Steering(selection.Value), "subject");
        var end = Frame.Jumps[selection.ExitLabel] = new("switched");
        var fallback = selection.Cases.FirstOrDefault(
            section => section.Clauses.Any(clause => clause.CaseKind == CaseKind.Default));
        Code Passes(ICaseClauseOperation clause) => clause switch
        {
            IPatternCaseClauseOperation pattern =>
                Expressions.Matches(subject, pattern.Pattern, pattern.Guard) ?? Codes.Literal("true"),
            ISingleValueCaseClauseOperation single => Codes.Join(subject.Code, "is", DataCode.Paste(single.Value).Code),
            _ => throw Unsupported(clause),
        };
        Code Test(ISwitchCaseOperation section) => section.Clauses.Skip(1)
            .Aggregate(Passes(section.Clauses[0]), (earlier, clause) =>
                Operands.ShortCircuit(earlier, "||", () => Passes(clause)));

        Builder.Leavable(end, () => Expressions.FirstOf(
            [
                .. selection.Cases.Where(section => section != fallback)
                    .Select(section => new Case(section, () => Test(section), () => Block(section.Body))),
            ],
            () => Block(fallback?.Body ?? [])));
    }
}
