using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using static Biconvex.Dsl.Generators.Reading.Refusals;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// One reading of an objective or a constraint. It follows the C# in the order that it runs, with symbolic values, and
/// writes IR as it goes. A local is taken for data until it is given more; its <see cref="Memo"/> then says so, and the
/// member is read again. C# nests every kind of syntax in every other, so the readers reach each other through this.
/// </summary>
internal sealed class MemberReader
{
    private MemberReader(ModelScope model, Memo memo, INamedTypeSymbol? part, bool isProved)
    {
        IsProved = isProved;
        Builder = new(model, memo, part);
        Order = new(this);
        Statements = new(this);
        Loops = new(this);
        Expressions = new(this);
        Operands = new(this);
        Arithmetic = new(this);
        DataCode = new(this);
        Hidden = new(this);
        Locals = new(this);
        Assignments = new(this);
        Calls = new(this);
        Constraints = new(this);
        CollectedRows = new(this);
        Arrays = new(this);
        VectorLists = new(this);
        Sequences = new(this);
        Queries = new(this);
        Libraries = new(this);
        MathNet = new(this);
        Collections = new(this);
        Overrides = new(this);
        Recursions = new(this);
        Regroupings = new(this);
        LocalDictionaries = new(this);
        Complex = new(this);
        ComplexCalls = new(this);
        Postponement = new(this);
        Builder.BodyClosed += Postponement.ForgetClosedBodies;
    }

    /// <summary>False if its convexity is assumed.</summary>
    public bool IsProved { get; }

    public List<RefusalException> Refused { get; } = [];

    public IrBuilder Builder { get; }

    public EffectOrder Order { get; }

    public StatementReader Statements { get; }

    public LoopReader Loops { get; }

    public ExpressionReader Expressions { get; }

    public OperandReader Operands { get; }

    public ArithmeticReader Arithmetic { get; }

    public DataReader DataCode { get; }

    public HiddenVariables Hidden { get; }

    public LocalReader Locals { get; }

    public AssignmentReader Assignments { get; }

    public CallReader Calls { get; }

    public ConstraintReader Constraints { get; }

    public RowCollector CollectedRows { get; }

    public ArrayReader Arrays { get; }

    public VectorListReader VectorLists { get; }

    public SequenceReader Sequences { get; }

    public LinqReader Queries { get; }

    public LibraryReader Libraries { get; }

    public MathNetReader MathNet { get; }

    public CollectionReader Collections { get; }

    public OverrideReader Overrides { get; }

    public RecursionReader Recursions { get; }

    public RegroupingReader Regroupings { get; }

    public LocalDictionaryReader LocalDictionaries { get; }

    public ComplexReader Complex { get; }

    public ComplexCallReader ComplexCalls { get; }

    public Postponement Postponement { get; }

    /// <summary>
    /// The body is null if nothing of it could be read. That of a constraint lacks only the rows that were refused.
    /// </summary>
    public static (EquatableArray<Statement>? Body, string Self, List<RefusalException> Refusals) Read(
        ModelScope model, IMethodSymbol method, INamedTypeSymbol? part, Role role, bool isProved, SyntaxNode at)
    {
        var memo = new Memo();
        for (var pass = 0; pass < Limits.Passes; pass++)
        {
            var reader = new MemberReader(model, memo, part, isProved);
            var body = reader.ReadMember(method, role, at);
            if (!reader.Builder.MustReadAgain)
                return (body, reader.Builder.Self.Code.Text, reader.Refused);
        }
        return (
            null,
            "",
            [
                new(
                    Catalogue.TooLarge,
                    at,
                    $"{method.Name} hands a variable back along more than {Limits.Passes} locals in a loop; "
                    + "keep them in one array"),
            ]);
    }

    private EquatableArray<Statement>? ReadMember(IMethodSymbol method, Role role, SyntaxNode at)
    {
        try
        {
            var callee = Builder.Part is { } part
                ? Calls.CalleeOf(ModelScope.Dispatch(method, part), Builder.Self, [], at, isVirtual: false)
                : Calls.CalleeOf(method, Builder.Self, [], at);
            Order.HasStatefulClosure = Builder.Scope.Purity.Of(callee.Body).HasAny(Traits.MakesStatefulClosure);
            if (role != Role.Constraint)
                Builder.Emit(new Result(Operands.AsExpr(Calls.ValueOf(callee), at)));
            else if (method.ReturnType.IsBool())
                Constraints.State(callee);
            else
                Calls.SequenceOf(callee, statesResult: true).Each("row", row => Constraints.State(row, at));
            VectorLists.CheckCopies();
            if (Postponement.Owed.Count > 0 && Refused.Count == 0)
                throw Displaced(Postponement.Owed[0].At);
            return [.. Hidden.Checks(), .. Builder.Body];
        }
        catch (RefusalException refusal)
        {
            Refused.Add(refusal);
        }
        catch (InsufficientExecutionStackException)
        {
            Refused.Add(TooDeep(at));
        }
        return null;
    }
}
