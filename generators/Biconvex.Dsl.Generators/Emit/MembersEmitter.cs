using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Writes the public members that every model gets, with their documentation.</summary>
internal sealed class MembersEmitter(SourceWriter code, Host host, EquatableArray<Variable> variables)
{
    private const string Options = "Dsl::SolveOptions? options = null";

    private const string Hidden =
        "[Sys::ComponentModel.EditorBrowsable(Sys::ComponentModel.EditorBrowsableState.Never)]";

    public void Write(EquatableArray<string> summary)
    {
        WriteMembers(summary, call => call);
        code.Line();
        code.Block("private double BcxGradient(int? block, VariableValues into)", WriteGradient);
    }

    public void WriteRefusal(string error) =>
        WriteMembers([error], _ => $"throw new Dsl::ModelException({Spelling.Quoted(error)})");

    private IEnumerable<Variable> Mirrored => variables.Where(variable => variable.Family is not { Mirror: null });

    private string Public(bool hides) => hides && host.HidesBaseModel ? "public new" : "public";

    private void WriteMembers(EquatableArray<string> summary, Func<string, string> body)
    {
        void Member(string signature, string call, bool hides = true)
        {
            code.Line($"{Public(hides)} {signature} =>");
            code.Indented(() => code.Line(body(call) + ";"));
            code.Line();
        }

        var mathematics = summary.Select(line => $"<para><c>{Spelling.Xml(line)}</c></para>");
        Summary(["Solves the model for its present data, and leaves the answer in its variables.", .. mathematics]);
        code.Line("/// <param name=\"options\">Limits, starts and tolerances. The defaults need no tuning.</param>");
        code.Line(
            "/// <param name=\"cancellationToken\">Stops at the best point so far, without an exception.</param>");
        code.Line("/// <returns>How the solve ended, checked at the point that the variables now hold.</returns>");
        code.Line("/// <exception cref=\"Dsl::ModelException\">The data or the variables are bad.</exception>");
        Member(
            $"Dsl::SolveResult Solve({Options}, Sys::Threading.CancellationToken cancellationToken = default)",
            "Bcx::ModelHost.Solve(this, new BcxCompiled(this), options, cancellationToken)");

        Summary(
            "The gradient of the objective as written, at the current values.",
            "Where an atom is not smooth, it is a subgradient.");
        Member("VariableValues Gradient()", "new VariableValues(this)");

        Summary(
            "The gradient of the objective in one block.",
            "Once warm, it allocates nothing that the model's data code does not.");
        code.Line("/// <param name=\"block\">The block, counted from 1.</param>");
        code.Line(
            "/// <param name=\"into\">A result of <see cref=\"Gradient()\"/>, whose block is overwritten.</param>");
        code.Line("/// <returns>The objective.</returns>");
        Member(
            "double Gradient(int block, VariableValues into)",
            "BcxGradient(block, into ?? throw new Sys::ArgumentNullException(\"into\"))",
            hides: false);

        Summary("Checks the current values, however they were found: feasibility, partial optimality and multipliers.");
        code.Line("/// <param name=\"options\">The tolerances to check at.</param>");
        Member($"Dsl::Certificate Certify({Options})", "Bcx::ModelHost.Certify(new BcxCompiled(this), options)");

        Summary("Asks about the penalty function at the current values: its exactness, threshold and stability.");
        code.Line("/// <param name=\"options\">The tolerances to answer at.</param>");
        Member($"Dsl::PenaltyAnalysis Analyze({Options})", "Bcx::ModelHost.Analyze(new BcxCompiled(this), options)");

        code.Line($"Bcx::CompiledModel Dsl::IBiconvexModel.Compile() => {body("new BcxCompiled(this)")};");
        code.Line();

        Summary($"One value for each variable of <c>{Spelling.Xml(host.Name)}</c>, of the same name, type and size.");
        code.Block(
            $"{Public(hides: true)} sealed class VariableValues",
            () => WriteValues(body("model.BcxGradient(null, this)")));
    }

    private void Summary(params string[] lines)
    {
        foreach (var line in (string[])["<summary>", .. lines, "</summary>"])
            code.Line("/// " + line);
    }

    private void WriteValues(string construct)
    {
        code.Line(Hidden);
        code.Line(
            "internal (Bcx::Differentiator Differentiator, Bcx::CompiledModel? Compiled) BcxMemory = (new(), null);");
        code.Line();
        code.Line($"internal VariableValues({host.TypeName} model) => {construct};");
        foreach (var variable in Mirrored)
        {
            code.Line();
            code.Line($"/// <summary>The value for <c>{Spelling.Xml(variable.Name)}</c>.</summary>");
            var property = variable.Family?.Mirror?.Property ?? "public " + TypeOf(variable);
            code.Line($"{property} {variable.Identifier} {{ get; set; }}");
        }
        if (host.PartHolders.Count == 0)
            return;
        code.Line();
        Summary("The entries for the variables of parts that a path names, as in <c>Tanks[2].Level</c>.");
        code.Line("[Sys::Runtime.CompilerServices.IndexerName(\"BcxItem\")]");
        code.Line("public double[] this[string path] => BcxMemory.Differentiator.ReadPath(path);");
    }

    private void WriteGradient()
    {
        code.Line("var (differentiator, kept) = into.BcxMemory;");
        code.Line("var compiled = kept is BcxCompiled known && (object)known.Model == this ? known : new(this);");
        code.Line("into.BcxMemory.Compiled = compiled;");
        var blockCount = variables.Select(variable => variable.Block).DefaultIfEmpty(0).Max();
        code.Line($"double objective = differentiator.Run(compiled, block, blockCount: {blockCount});");
        foreach (var variable in Mirrored)
        {
            var into = $"into.{variable.Identifier}";
            var storage = variable.Shape == Shape.Scalar ? "" : $", {into}, {Spelling.Quoted(variable.Name)}";
            var read = variable.Family?.Mirror?.Gradient
                ?? $"differentiator.Read(compiled.{CompiledEmitter.SlotsOf(variable)}{storage})";
            code.Under($"if (block is null or {variable.Block})", body => body.Line($"{into} = {read};"));
        }
        code.Line("return objective;");
    }

    private static string TypeOf(Variable variable) => variable.Type switch
    {
        VariableType.Double => "double",
        VariableType.Array => "double[]",
        VariableType.Array2D => "double[,]",
        _ => $"global::MathNet.Numerics.LinearAlgebra.{variable.Type}<double>",
    };
}
