using System.CommandLine;
using StreamVerify.Cli.Input;
using StreamVerify.Pipeline.Kafka;
using StreamVerify.Server.Configuration;

namespace StreamVerify.Cli.Commands;

internal static class PublishCommand
{
    public static Command Create()
    {
        var url = ServerClient.UrlOption();
        var kafka = new Option<string>("--kafka") { Description = "The brokers to send to.", HelpName = "HOST:PORT" };
        var config = ServeCommand.ConfigOption();
        var command = new Command("publish", "Send files to a server or to Kafka.") { url, kafka, config };
        var inputs = new InputOptions(command, withPairs: false);
        command.SetAction(async (parsed, _) =>
        {
            var (files, report) = (inputs.Files(parsed), new InputReport());
            if (parsed.GetValue(url) is null == parsed.GetValue(kafka) is null || files.IsEmpty)
            {
                throw new CommandException("Give either --url or --kafka, and some of --forecasts, --observations, --stations and --climatology.", Exit.WrongUsage);
            }

            if (parsed.GetValue(url) is { } address)
            {
                using var client = new ServerClient(address);
                var publisher = new HttpPublisher(client, report);
                files.Read(publisher, null, report, publisher.BeginFile);
                publisher.Flush();
            }
            else
            {
                var settings = SettingsLoader.Load(parsed.GetValue(config)).Kafka;
                settings.Brokers = parsed.GetValue(kafka);
                using var publisher = new KafkaRecordPublisher(settings);
                files.Read(publisher, null, report, _ => { });
                await publisher.CompleteAsync();
            }

            await Console.Error.WriteLineAsync($"Sent {report.Accepted} rows.");
            return report.Finish(files.SkipBad);
        });
        return command;
    }
}
