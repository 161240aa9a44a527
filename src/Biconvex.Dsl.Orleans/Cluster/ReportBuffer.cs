using System.Globalization;
using System.Text;

namespace Biconvex.Dsl.Cluster;

/// <summary>
/// Stands for the caller's progress handler and log on a silo, and keeps what they get for the next report.
/// </summary>
internal sealed class ReportBuffer() : TextWriter(CultureInfo.InvariantCulture), IProgress<SolveProgress>
{
    private readonly Lock _lock = new();
    private readonly List<SolveProgress> _sweeps = [];
    private readonly StringBuilder _text = new();

    public override Encoding Encoding => Encoding.Unicode;

    public override void Write(char value) => Write(value.ToString());

    public override void Write(string? value)
    {
        lock (_lock)
            _text.Append(value);
    }

    public override void WriteLine(string? value) => Write(value + NewLine);

    public void Report(SolveProgress value)
    {
        lock (_lock)
            _sweeps.Add(value);
    }

    public Report Take()
    {
        lock (_lock)
        {
            var report = new Report(_sweeps.Count == 0 ? null : Wire.Write(_sweeps), _text.ToString());
            _sweeps.Clear();
            _text.Clear();
            return report;
        }
    }
}
