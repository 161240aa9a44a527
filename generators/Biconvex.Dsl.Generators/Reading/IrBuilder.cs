using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using static Biconvex.Dsl.Generators.Reading.Refusals;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Writes one member's IR. It owns the body being written, the frame in scope and the names.</summary>
internal sealed class IrBuilder(ModelScope scope, Memo memo, INamedTypeSymbol? part)
{
    private int _operations;

    /// <summary>Raised when a nested body has been written.</summary>
    public event Action? BodyClosed;

    public ModelScope Scope => scope;

    public Memo Memo => memo;

    public Names Names { get; } = new(
        scope.PrimaryParameters.Concat<ISymbol>(scope.Type.Nesting().SelectMany(type => type.TypeParameters))
            .Select(symbol => symbol.Name));

    public List<Statement> Body { get; private set; } = [];

    /// <summary>The class of the parts whose constraint is being read; null for a member of the model.</summary>
    public INamedTypeSymbol? Part => part;

    /// <summary>The object whose member is being read.</summary>
    public DataValue Self => field ??= part is null
        ? new(Codes.Literal("this"), scope.Type, Origin.None) { IsModel = !scope.Parts.IncludeModel, IsStable = true }
        : new(Codes.Name(Names.Claim(Names.After(part))), part, Origin.None) { IsStable = true };

    public Frame Frame { get => field ??= new(memo, Self); private set; }

    /// <summary>The innermost of the user's statements that is being read.</summary>
    public IOperation? Statement { get; set; }

    /// <summary>The first value of each local that <see cref="Keep"/> made.</summary>
    public Dictionary<Local, Expr> Kept { get; } = [];

    public bool MustReadAgain { get; set; }

    /// <summary>How many bodies are open around the one being written.</summary>
    public int OpenBodies { get; private set; }

    public int Depth { get; private set; }

    public int Expansions { get; set; }

    public Qualifier Qualifier => new(Scope, Frame, Names);

    public ITypeSymbol Int => Scope.Compilation.GetSpecialType(SpecialType.System_Int32);

    public ITypeSymbol Bool => Scope.Compilation.GetSpecialType(SpecialType.System_Boolean);

    public void Emit(Statement statement) => Body.Add(Located(statement));

    /// <summary>One that has a location stays the same object, so it can be found again in the body.</summary>
    public T Located<T>(T statement)
        where T : Statement =>
        Statement is null || statement.Location != Origin.None
            ? statement
            : statement with { Location = Scope.Origins.Of(Statement) };

    public EquatableArray<Statement> Capture(Action write)
    {
        var outer = Body;
        Body = [];
        OpenBodies++;
        try
        {
            write();
            return [.. Body];
        }
        finally
        {
            Body = outer;
            OpenBodies--;
            BodyClosed?.Invoke();
        }
    }

    public T In<T>(Frame frame, Func<T> read)
    {
        var outer = Frame;
        Frame = frame;
        try
        {
            return read();
        }
        finally
        {
            Frame = outer;
        }
    }

    public void In(Frame frame, Action read) => In(frame, () =>
    {
        read();
        return true;
    });

    /// <summary>Every recursion of the reader passes through here.</summary>
    public T Nested<T>(SyntaxNode at, Func<T> read)
    {
        Scope.Cancellation.ThrowIfCancellationRequested();
        System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
        if (Depth >= Limits.Nesting)
            throw TooDeep(at);
        if (++_operations > Limits.Operations)
            throw TooLong(at);
        Depth++;
        try
        {
            return read();
        }
        finally
        {
            Depth--;
        }
    }

    public void Nested(SyntaxNode at, Action read) => Nested(at, () =>
    {
        read();
        return true;
    });

    /// <summary>
    /// Writes a body that may be left early. If nothing but its last statement leaves it, it needs no label.
    /// </summary>
    public void Leavable(Jump end, Action write)
    {
        var body = Capture(write);
        if (body.Count > 0 && body[body.Count - 1] is Exit last && last.Label == end.Label)
        {
            body = [.. body.Take(body.Count - 1)];
            end.Uses = end.Uses - 1;
        }
        if (end.Uses > 0)
            Emit(new Labeled(end.Label!, body));
        else
            Body.AddRange(body);
    }

    public void Leave(Jump end)
    {
        end.Uses++;
        Emit(new Exit(end.Label ??= Names.Claim(end.Hint)));
    }

    public void If(Code condition, Action then, Action? otherwise = null) =>
        Emit(new Branch(condition, Capture(then), otherwise is null ? [] : Capture(otherwise)));

    public ITypeSymbol? Resolve(ITypeSymbol? type) => Frame.Resolve(type, Scope.Compilation);

    public DataValue Integer(Code code) => new(code, Int, Origin.None) { IsStable = code.IsSimple() };

    public string TypeName(ITypeSymbol? type) => Qualifier.CanName(type) ? type!.Qualified() : "var";

    public void Repeat(string hint, Code start, Code end, Action<DataValue> body)
    {
        var counter = Names.Claim(hint);
        Emit(new CountedLoop(counter, start, end, Capture(() => body(Integer(Codes.Name(counter))))));
    }

    public Code Counter(string hint, string start)
    {
        var name = Names.Claim(hint);
        Emit(new DataStatement(Codes.Literal($"int {name} = {start};"), [name]));
        return Codes.Name(name);
    }

    public void Step(Code counter) =>
        Emit(new DataStatement(counter with { Text = $"{counter.Text}++;" }, counter.Reads));

    public LocalRef Keep(Expr expr, string hint, bool isCells = false)
    {
        var local = NewLocal(hint, expr.Shape, isCells);
        Emit(new Assign(local, expr));
        Kept[local] = expr;
        return new(local, expr.Origin);
    }

    public Local NewLocal(string hint, Shape shape, bool isCells = false)
    {
        var local = new Local(Names.Claim(hint), shape, isCells);
        Emit(new Declare(local));
        return local;
    }

    public void Raise(Slot slot, Level level)
    {
        if (slot.Memo.Level < level)
        {
            slot.Memo.Level = level;
            MustReadAgain = true;
        }
    }
}
