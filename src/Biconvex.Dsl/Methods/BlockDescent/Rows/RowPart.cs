using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// What some cells of one term add to the problems of a panel's rows. A cell's prediction is the dot product of its
/// row and its features, which are the product of the other factors' rows. Both list the unknowns first, and then the
/// components that are frozen.
/// </summary>
internal abstract unsafe class RowPart
{
    /// <summary>Stands for the component of an unknown that the term lacks.</summary>
    public const int Absent = -2;

    private double[] _slots = [];

    /// <param name="use">The term, and the index that says a cell's row.</param>
    /// <param name="components">For each unknown, the term's component that it is.</param>
    protected RowPart(FactorUse use, int[] components)
    {
        Use = use;
        Order = [.. components, .. Enumerable.Range(0, use.Term.Form.Rank).Except(components)];
    }

    public FactorUse Use { get; }

    /// <summary>The component at each place of a row.</summary>
    public int[] Order { get; }

    public FactorTables Others { get; } = new();

    /// <summary>The value of each slot.</summary>
    protected double[] Slots => _slots;

    /// <summary>Reads the other blocks, before a visit. Returns what the cells cost apart from any row.</summary>
    public virtual double Prepare(Workspace workspace)
    {
        _slots = workspace.Values;
        Others.Resize(Use.Term.Form, Order.Length, skipped: Use.Index);
        Others.Gather(_slots, workspace.Threads, Order);
        return 0;
    }

    /// <summary>Adds to the rows' values, and for a model also to their gradients and Hessians.</summary>
    public abstract void Add(in Panel panel, Expansion expansion);

    /// <summary>Writes the frozen components of a row, after its unknowns. Those of an offset's row are ones.</summary>
    [MethodImpl(Simd.Inline)]
    public void ReadFrozen(int row, int unknowns, double* into, nint stride)
    {
        for (var k = unknowns; k < Order.Length; k++)
        {
            into[k * stride] = Use.OffsetSlots is not null
                ? 1
                : Factor.ValueOf(Use.Term.Form[Use.Index].SlotAt(row, Order[k]), _slots);
        }
    }

    /// <summary>Writes one of a panel's rows, with its frozen components.</summary>
    [MethodImpl(Simd.Inline)]
    protected void ReadRow(in Panel panel, int row, double* into, nint stride)
    {
        for (var k = 0; k < panel.Unknowns; k++)
            into[k * stride] = panel.X[k * panel.Stride + row];
        ReadFrozen(panel.Rows.Start + row, panel.Unknowns, into, stride);
    }
}
