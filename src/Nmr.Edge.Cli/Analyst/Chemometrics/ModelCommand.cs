using System.CommandLine;

namespace Nmr.Edge.Cli.Analyst.Chemometrics;

/// <summary><c>nmr-edge model</c>: the list of its subcommands.</summary>
internal static class ModelCommand
{
    public static Command Create() =>
        new(
            "model",
            "Train chemometric models, and predict with them.\nExample: nmr-edge model train oils.csv --target oil --method spa-lda --out oils.json"
        )
        {
            TrainCommand.Create(),
            PredictCommand.Create(),
        };
}
