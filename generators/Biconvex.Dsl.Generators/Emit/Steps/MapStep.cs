using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>
/// Computes a formula for each entry of its views. The target is a slot for a total, and else a view.
/// </summary>
internal sealed record MapStep(
    string Source, ulong Blocks, Formula Formula, Dictionary<Operand, string> Held, string Target, Reduction Reduction)
    : FormulaStep(Source, Blocks, Formula, Held)
{
    /// <summary>The slot that each entry of a view goes to. In a sum, many entries share one.</summary>
    public string ResultLike(string view) => Reduction switch
    {
        Reduction.Total => $"{view}.Fill({Target})",
        Reduction.RowSums => $"{Target}.Repeat({view}.Columns)",
        Reduction.ColumnSums => $"{Target}.Repeat({view}.Rows).Transpose()",
        _ => Target,
    };

    public override void Evaluate(SourceWriter code, Pass pass) => Map(code, pass, loop =>
    {
        if (Reduction == Reduction.Total)
        {
            code.Line("Bcx::Lanes sums = default;");
            code.Line("double rest = 0;");
            loop.Write(Sum, entry => entry.Code.Line($"rest += {entry.Value(Formula)};"));
            code.Line($"{pass.Values}[{Target}] = sums.Sum() + rest;");
            return;
        }
        if (Reduction != Reduction.None)
            code.Line($"workspace.Clear({Target});");
        var (store, assign) = Reduction == Reduction.None ? ("Store", "=") : ("Add", "+=");
        loop.Write(
            lanes => lanes.Code.Line($"{lanes.Access(store)}({pass.Values}, result, i, j, {lanes.Value(Formula)});"),
            entry => entry.Code.Line($"{pass.Values}[{EntryLoop.Result}] {assign} {entry.Value(Formula)};"));
    });

    public override void AddGradient(SourceWriter code, Pass pass, ulong blocks) => Map(code, pass, loop => loop.Write(
        lanes => lanes.AddGradient(Formula, blocks),
        entry => entry.AddGradient(Formula, EntryLoop.Result, blocks)));

    public override void Linearize(SourceWriter code, Pass pass) =>
        Map(code, pass, loop => loop.WriteOneByOne(entry => entry.GivePartials(Formula, EntryLoop.Result)));

    private void Sum(LanesCode lanes)
    {
        var value = lanes.Value(Formula);
        lanes.Code.Line(lanes.IsTail ? $"rest += {lanes.Access("Sum")}(result, i, {value});" : $"sums += {value};");
    }

    private void Map(SourceWriter code, Pass pass, Action<EntryLoop> write) =>
        code.Block(null, () => write(new(this, code, pass)));
}
