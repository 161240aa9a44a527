using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Derivatives;

/// <summary>The blocks that each value of a member may depend on, as the runtime's bit masks.</summary>
internal sealed class Dependencies
{
    private readonly Model _model;
    private readonly Dictionary<string, ulong> _ofName = [];
    private readonly Dictionary<Expr, ulong> _ofExpr = new(Tree.ByPlace);

    public Dependencies(Model model, Member member)
    {
        _model = model;
        var statements = Tree.Flatten(member.Body);
        while (statements.Aggregate(false, (grew, statement) => Spread(statement) || grew))
            _ofExpr.Clear();
    }

    public static ulong OfBlock(int block) => 1UL << Math.Min(block - 1, 62);

    public ulong Of(string localOrTerm) => _ofName.TryGetValue(localOrTerm, out var blocks) ? blocks : 0;

    public ulong Of(Expr expr)
    {
        switch (expr)
        {
            case VariableRef variable:
                return OfBlock(_model.Variables[variable.Index].Block!.Value);
            case LocalRef local:
                return Of(local.Local.Name);
            case TermValue term:
                return Of(term.Term);
        }
        if (!_ofExpr.TryGetValue(expr, out var blocks))
            _ofExpr[expr] = blocks = Of(Tree.Operands(expr));
        return blocks;
    }

    private ulong Of(IEnumerable<Expr> expressions) => expressions.Aggregate(0UL, (blocks, expr) => blocks | Of(expr));

    /// <summary>Returns whether the statement made anything depend on more.</summary>
    private bool Spread(Statement statement) => statement switch
    {
        Assign { Target.IsCells: true, Value: LocalRef { Local.IsCells: true } alias } assign =>
            Widen(assign.Target.Name, Of(alias)) | Widen(alias.Local.Name, Of(assign.Target.Name)),
        Assign assign => Widen(assign.Target.Name, Of(assign.Value)),
        Store store => Widen(store.Target.Name, Of(store.Value)),
        Append append => Widen(append.Target.Name, Of(append.Value)),
        ExtendTerm extend => Widen(extend.Term, Of(extend.Operands)),
        _ => false,
    };

    public bool Widen(string name, ulong blocks)
    {
        var before = Of(name);
        _ofName[name] = before | blocks;
        return (before | blocks) != before;
    }
}
