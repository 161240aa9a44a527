using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// One reading of an objective or a constraint. It follows the C# in the order that it runs, with symbolic values, and writes IR as it goes.
/// A local is taken for data until it is given more; its <see cref="Memo"/> then says so, and the member is read again.
/// </summary>
internal sealed partial class Lowering
{
    private readonly ModelScope _model;
    private readonly Memo _memo;
    private readonly bool _isProved;
    private readonly Names _names;
    private readonly List<RefusalException> _refusals = [];

    private List<Statement> _body = [];
    private Frame _frame;

    /// <summary>The innermost of the user's statements that is being read.</summary>
    private IOperation? _statement;

    private bool _mustReadAgain;

    /// <summary>How many bodies are open around the one being written.</summary>
    private int _bodies;
    private int _depth;
    private int _expansions;
    private int _operations;

    private Lowering(ModelScope model, Memo memo, bool isProved)
    {
        var typeParameters = model.Type.Nesting().SelectMany(type => type.TypeParameters);
        _model = model;
        _memo = memo;
        _isProved = isProved;
        _names = new(model.PrimaryParameters.Concat<ISymbol>(typeParameters).Select(symbol => symbol.Name));
        _frame = new(memo, new(Codes.Literal("this"), model.Type, Origin.None) { IsModel = true, IsStable = true });
    }

    /// <summary>The body is null if nothing of it could be read. That of a constraint lacks only the rows that were refused.</summary>
    public static (EquatableArray<Statement>? Body, List<RefusalException> Refusals) Read(
        ModelScope model, IMethodSymbol method, Role role, bool isProved, SyntaxNode at)
    {
        var memo = new Memo();
        for (var pass = 0; pass < Limits.Passes; pass++)
        {
            var lowering = new Lowering(model, memo, isProved);
            var body = lowering.ReadMember(method, role, at);
            if (!lowering._mustReadAgain)
                return (body, lowering._refusals);
        }
        return (null, [new(Catalogue.TooLarge, at, $"{method.Name} hands a variable back along more than {Limits.Passes} locals in a loop; keep them in one array")]);
    }

    private EquatableArray<Statement>? ReadMember(IMethodSymbol method, Role role, SyntaxNode at)
    {
        try
        {
            var callee = CalleeOf(method, _frame.This, [], at);
            _hasStatefulClosure = _model.Purity.Of(callee.Body).HasAny(Traits.MakesStatefulClosure);
            if (role != Role.Constraint)
                Emit(new Result(AsExpr(ValueOf(callee), at)));
            else if (method.ReturnType.IsBool())
                State(callee);
            else
                SequenceOf(callee, statesResult: true).Each("row", row => State(row, at));
            CheckLoans();
            if (_owed.Count > 0 && _refusals.Count == 0)
                throw Displaced(_owed[0].At);
            return [.. Assurances(), .. _body];
        }
        catch (RefusalException refusal)
        {
            _refusals.Add(refusal);
        }
        catch (InsufficientExecutionStackException)
        {
            _refusals.Add(TooDeep(at));
        }
        return null;
    }

    private void Emit(Statement statement) => _body.Add(Located(statement));

    /// <summary>One that has a location stays the same object, so it can be found again in the body.</summary>
    private T Located<T>(T statement)
        where T : Statement =>
        _statement is null || statement.Location != Origin.None ? statement : statement with { Location = OriginOf(_statement) };

    private EquatableArray<Statement> Capture(Action write)
    {
        var outer = _body;
        _body = [];
        _bodies++;
        try
        {
            write();
            return [.. _body];
        }
        finally
        {
            _body = outer;
            _bodies--;
            _resumed.RemoveAll(postponed => postponed.Place.Depth >= _bodies);
        }
    }

    private T In<T>(Frame frame, Func<T> read)
    {
        var outer = _frame;
        _frame = frame;
        try
        {
            return read();
        }
        finally
        {
            _frame = outer;
        }
    }

    private void In(Frame frame, Action read) => In(frame, () =>
    {
        read();
        return true;
    });

    /// <summary>Every recursion of the reader passes through here.</summary>
    private T Nested<T>(IOperation at, Func<T> read)
    {
        _model.Cancellation.ThrowIfCancellationRequested();
        System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
        if (_depth >= Limits.Nesting)
            throw TooDeep(at.Syntax);
        if (++_operations > Limits.Operations)
            throw Refusal.Of(Catalogue.TooLarge, at, $"takes its member past {Limits.Operations} operations once helpers are expanded; use loops, or split the constraint");
        _depth++;
        try
        {
            return read();
        }
        finally
        {
            _depth--;
        }
    }

    private void Nested(IOperation at, Action read) => Nested(at, () =>
    {
        read();
        return true;
    });

    private static RefusalException TooDeep(SyntaxNode at) =>
        Refusal.Of(Catalogue.TooLarge, at, $"is nested more than {Limits.Nesting} deep, counting helpers; keep its parts in locals, or use a loop");

    /// <summary>Writes a body that may be left early. If nothing but its last statement leaves it, it needs no label.</summary>
    private void Leavable(Jump end, Action write)
    {
        var body = Capture(write);
        if (body.Count > 0 && body[body.Count - 1] is Exit last && last.Label == end.Label)
            (body, end.Uses) = ([.. body.Take(body.Count - 1)], end.Uses - 1);
        if (end.Uses > 0)
            Emit(new Labeled(end.Label!, body));
        else
            _body.AddRange(body);
    }

    private void Leave(Jump end)
    {
        end.Uses++;
        Emit(new Exit(end.Label ??= _names.Claim(end.Hint)));
    }

    private void If(Code condition, Action then, Action? otherwise = null) => Emit(new Branch(condition, Capture(then), otherwise is null ? [] : Capture(otherwise)));

    private bool Touches(IOperation operation) => _model.Activity.Touches(operation, _frame);

    private ITypeSymbol? TypeOf(IOperation operation) => Resolve(operation.Type);

    private ITypeSymbol? Resolve(ITypeSymbol? type) => _frame.Resolve(type, _model.Compilation);

    private Origin OriginOf(IOperation operation) => _model.Origins.Of(operation);
}
