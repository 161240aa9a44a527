using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// The short expressions that locals are known to equal, at the point that a walk in source order has reached.
/// They let an idiom be seen when it is spread over several statements.
/// </summary>
internal sealed class Definitions
{
    /// <summary>A longer definition is not looked into, which keeps the work linear.</summary>
    private const int MaxNodes = 32;

    private const int KeyDepth = 2;

    /// <summary>Stands for the entries of all cells, since any may be changed under another name.</summary>
    private const string AllCells = "[]";

    private readonly Dictionary<string, int> _writtenAt = [];
    private readonly Dictionary<string, (Expr Value, string[] Reads, int At)> _known = [];
    private readonly HashSet<string> _cells = [];
    private List<string> _inScope = [];
    private int _clock;

    public static bool IsShort(Expr expr) => Tree.Flatten([expr]).Count <= MaxNodes;

    /// <summary>Notes the effect of a statement, without that of its bodies.</summary>
    public void Run(Statement statement)
    {
        var value = statement is Assign { Target.IsCells: false } assign && IsShort(assign.Value) ? assign.Value : null;
        if (value is LocalRef && Resolve(value) is var original && Tree.Whole(original) is VariableRef or LocalRef)
            value = original;
        Forget(statement);
        if (value is null)
            return;
        var name = Tree.Target(statement)!.Name;
        _known[name] = (value, [.. Tree.Reads([value]).Select(Stamp)], _clock);
        _inScope.Add(name);
    }

    /// <summary>Drops what a statement may make untrue.</summary>
    public void Forget(Statement statement)
    {
        _clock++;
        if (statement is Declare { Local: { IsCells: true } cells })
            _cells.Add(cells.Name);
        foreach (var name in Tree.Writes(statement))
        {
            _writtenAt[Stamp(name)] = _clock;
            _known.Remove(name);
        }
    }

    /// <summary>
    /// Walks a body that may be skipped or left early, so that what it defines is not known after it.
    /// </summary>
    public T Within<T>(Func<T> walk)
    {
        var outer = _inScope;
        _inScope = [];
        var result = walk();
        foreach (var name in _inScope)
            _known.Remove(name);
        _inScope = outer;
        return result;
    }

    /// <summary>Rewrites each statement in source order, knowing what holds just before it.</summary>
    public EquatableArray<Statement> Rewrite(EquatableArray<Statement> body, Func<Statement, Statement> rewrite)
    {
        Statement Step(Statement statement)
        {
            if (statement is CountedLoop or Loop)
                Tree.Flatten([statement]).ForEach(Forget);
            statement = Tree.WithBodies(rewrite(statement), inner => Rewrite(inner, rewrite));
            Run(statement);
            return statement;
        }
        return Within<EquatableArray<Statement>>(() => [.. body.Select(Step)]);
    }

    /// <summary>The definition of a local, if it would give the same value here; else the expression itself.</summary>
    public Expr Resolve(Expr expr) =>
        expr is LocalRef local && _known.TryGetValue(local.Local.Name, out var known)
        && known.Reads.All(name => !_writtenAt.TryGetValue(name, out var at) || at < known.At)
            ? known.Value
            : expr;

    /// <summary>Looks through a local, and through one that it merely copies.</summary>
    public Expr Open(Expr expr) => Resolve(Resolve(expr));

    public bool Same(Expr first, Expr second) => first.Shape == second.Shape && Key(first) == Key(second);

    /// <summary>A text that two expressions share only if they have the same value here.</summary>
    public string Key(Expr expr) => Key(expr, KeyDepth);

    private string Stamp(string name) => _cells.Contains(name) ? AllCells : name;

    private string Key(Expr expr, int depth)
    {
        if (expr is LocalRef local)
        {
            var value = Resolve(expr);
            if (value is LocalRef other)
            {
                local = other;
                value = Resolve(other);
            }
            return value is LocalRef || depth == 0 ? "$" + local.Local.Name : Key(value, depth - 1);
        }
        var head = expr switch
        {
            Constant constant => "#" + BitConverter.DoubleToInt64Bits(constant.Value).ToString("X", null),
            Data data => Quoted(data.Code),
            VariableRef variable => "v" + variable.Index.ToString("X", null) + Quoted(variable.Locator),
            Entry entry => $"at{Quoted(entry.Row)}{Quoted(entry.Column)}",
            Slice slice => slice.Kind + string.Concat(slice.Arguments.Select(Quoted)),
            Apply apply => apply.Atom.Name + apply.Atom.Notation.Before,
            _ => expr.GetType().Name,
        };
        var operands = Tree.Operands(expr).Select(operand => Key(operand, depth));
        var ordered = expr is Addition or Product ? operands.OrderBy(key => key, StringComparer.Ordinal) : operands;
        return $"{head}({string.Join(",", ordered)})";
    }

    private static string Quoted(Code? code) => $"{code?.Text.Length}:{code?.Text}";
}
