namespace Biconvex.Dsl.Generators.Tests.Emit;

/// <summary>Each kind of control flow.</summary>
public class ControlFlowSnapshots
{
    /// <summary>The product goes to 2, between the two ratings, and each miss of 1 costs ½.</summary>
    [Fact]
    public Task LoopOverObservations() => Snapshot.Of(1, """
        (int I, int J, double Value)[] seen = [(0, 0, 1), (0, 0, 3)];
        [Variable(Block = 1)] public double[] U = new double[1];
        [Variable(Block = 2)] public double[] V = new double[1];
        [Minimize]
        public double Loss()
        {
            var loss = 0.0;
            foreach (var r in seen)
                loss += Huber(U[r.I] * V[r.J] - r.Value, 1.5);
            return loss;
        }
        """);

    /// <summary>The level goes to the median, 2.</summary>
    [Fact]
    public Task Continue() => Snapshot.Of(6, """
        double[] readings = [1, double.NaN, 2, 7];
        [Variable] public double Level;
        [Minimize]
        public double Misfit()
        {
            var misfit = 0.0;
            foreach (var reading in readings)
            {
                if (double.IsNaN(reading))
                    continue;
                misfit += Math.Abs(Level - reading);
            }
            return misfit;
        }
        """);

    /// <summary>Only the targets 1 and 3 are reached, so X goes to 2.</summary>
    [Fact]
    public Task WhileAndBreak() => Snapshot.Of(2, """
        double[] targets = [1, 3, -1, 9];
        [Variable] public double X;
        [Minimize]
        public double Cost()
        {
            var cost = 0.0;
            var k = 0;
            while (k < targets.Length)
            {
                if (targets[k] < 0)
                    break;
                cost += Square(X - targets[k]);
                k++;
            }
            return cost;
        }
        """);

    /// <summary>Each of the three pairs costs at least 1.</summary>
    [Fact]
    public Task NestedLoops() => Snapshot.Of(3, """
        [Variable(Block = 1, Lower = 1)] public double[] X = new double[3];
        [Variable(Block = 2, Lower = 0)] public double[] Y = new double[3];
        [Minimize]
        public double Cost()
        {
            var cost = 0.0;
            for (var i = 0; i < 3; i++)
                for (var j = 0; j < i; j++)
                    cost += X[i] * Math.Exp(Y[j]);
            return cost;
        }
        """);

    /// <summary>The first branch is taken, and X rests on its bound.</summary>
    [Fact]
    public Task Branch() => Snapshot.Of(4, """
        bool isSquared = true;
        [Variable(Lower = 2)] public double X;
        [Minimize] public double Cost() => isSquared ? X * X : 3 * X;
        """);

    /// <summary>The second case is taken, and X rests on its bound.</summary>
    [Fact]
    public Task SwitchInAHelper() => Snapshot.Of(6, """
        int tariff = 1;
        [Variable(Lower = 2)] public double X;
        [Minimize] public double Cost() => Price(X);
        double Price(double amount)
        {
            switch (tariff)
            {
                case 0: return amount;
                default: return 3 * amount;
            }
        }
        """);

    /// <summary>With the gain at ½ and no push, the state halves twice.</summary>
    [Fact]
    public Task Recurrence() => Snapshot.Of(2, """
        [Variable(Block = 1, Lower = 0)] public double[] Push = new double[2];
        [Minimize]
        public double Final()
        {
            var state = 8.0;
            for (var t = 0; t < 2; t++)
                state = 0.5 * state + Push[t];
            return state;
        }
        """);

    /// <summary>The two entries are equal at X = 1.</summary>
    [Fact]
    public Task LocalArray() => Snapshot.Of(2, """
        [Variable] public double X;
        [Minimize]
        public double Worst()
        {
            var loads = new double[2];
            loads[0] = 2 * X;
            loads[1] = 3 - X;
            return loads.Max();
        }
        """);
}
