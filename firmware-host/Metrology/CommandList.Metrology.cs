using System.CommandLine;
using Nmr.Edge.Host.Chemometrics;
using Nmr.Edge.Host.Metrology;

namespace Nmr.Edge.Host.Cli;

internal static partial class CommandList
{
    static partial void AddMetrology(Command root)
    {
        root.Add(CalibrateCommand.Create());
        root.Add(PrecisionCommand.Create());
        root.Add(BudgetCommand.Create());
        root.Add(ValidateCommand.Create());
        root.Add(CalibrationCommand.Create());
        root.Add(ModelCommand.Create());
    }
}
