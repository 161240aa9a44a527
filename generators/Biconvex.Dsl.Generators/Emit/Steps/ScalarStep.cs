using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Sets a slot to a formula of scalars, or adds the formula to it.</summary>
internal sealed record ScalarStep(
    string Source, ulong Blocks, Formula Formula, Dictionary<Operand, string> Held, string Target, bool Adds)
    : FormulaStep(Source, Blocks, Formula, Held)
{
    public override void Evaluate(SourceWriter code, Pass pass) =>
        code.Line($"{pass.Values}[{Target}] {(Adds ? "+=" : "=")} {On(code, pass).Value(Formula)};");

    public override void AddGradient(SourceWriter code, Pass pass, ulong blocks) =>
        On(code, pass).AddGradient(Formula, Target, blocks);

    public override void Linearize(SourceWriter code, Pass pass) => On(code, pass).GivePartials(Formula, Target);

    private ScalarCode On(SourceWriter code, Pass pass) => new(code, pass, pass.Locals, operand => Held[operand]);
}
