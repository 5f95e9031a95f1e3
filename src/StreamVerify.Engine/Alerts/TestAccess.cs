[assembly: System.Runtime.CompilerServices.InternalsVisibleTo("StreamVerify.Monitoring.Tests")]
